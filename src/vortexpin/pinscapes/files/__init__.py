"""The formats from which users' pins and grids are read."""
