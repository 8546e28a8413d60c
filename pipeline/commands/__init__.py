"""One module per command. Each imports its work inside the command, so help is instant."""
