"""Friction laws for modellers: curves, physical units, crust tables and files."""
