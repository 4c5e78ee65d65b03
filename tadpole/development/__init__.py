"""Growth and firing in turn, so that the spikes of a network shape its wiring."""
