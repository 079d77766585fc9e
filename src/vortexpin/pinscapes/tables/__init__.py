"""Pinscapes that are held as a spline on a periodic box."""
