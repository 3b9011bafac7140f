"""The `asktell` command, one module per subcommand."""
