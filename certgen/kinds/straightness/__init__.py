"""The straightness of an edge, from points probed on a coordinate measuring machine."""
