"""The kinds of pinscape that a config can name, one in each module."""
