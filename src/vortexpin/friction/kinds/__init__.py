"""A class for each kind of law, with its form for Python and its form for a compiled star."""
