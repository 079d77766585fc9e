"""The census of traps: how many there are, when they end, and what they capture."""
