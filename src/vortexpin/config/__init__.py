"""The config: its models, how it is read, and the reference that is generated from it."""
