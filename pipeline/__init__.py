"""Files and people: the command line, the project file, readers, the run and its writers."""
