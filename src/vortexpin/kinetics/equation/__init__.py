"""The master equation over a census, and its reduction to 32 numbers."""
