"""The solids of a volume: as a model states them, as kernels take them, and as pictures draw them."""
