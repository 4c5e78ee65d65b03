"""The geometry of growth in a volume. `places` and `geometry` set it beside the flat one."""
