"""The stages of a run, in between reading and writing. Each takes and gives whole tables."""
