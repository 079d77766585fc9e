"""Mutual friction from vortices in a pinning landscape."""

__version__ = "0.1.0"
