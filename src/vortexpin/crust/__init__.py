"""The crust's table of zones, and the physical scales that a zone gives."""
