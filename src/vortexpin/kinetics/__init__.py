"""The slow limit: mobilities from a census of traps and a master equation, with no time stepping."""
