"""Layers of points, lines and polygons, their coordinate systems, and links that follow streets."""
