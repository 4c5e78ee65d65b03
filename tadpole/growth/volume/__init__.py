"""The geometry of growth in a volume. `growth/places.py` and `growth/geometry.py` set it beside the flat one."""
