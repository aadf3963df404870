"""The tree of regions, for contiguous cells on a small grid. It divides the floor before it places any machine."""
