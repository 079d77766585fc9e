"""A pulsar built from laws of friction: its structure, its dynamics and its glitches."""
