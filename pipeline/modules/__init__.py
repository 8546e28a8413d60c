"""Files and plots of the modules that also work on their own: assembly, indirect, lifecycle."""
