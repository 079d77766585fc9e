"""Friction laws for modellers: curves, laws with memory, and their files."""
