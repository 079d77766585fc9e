"""The subcommands of `vortexpin`. Each has `add_arguments(parser)` and `run(arguments)`."""
