"""The `robot-assist` command, one module a subcommand."""
