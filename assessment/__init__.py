"""Numbers in, numbers out: event trees, categories, assessment, assembly and lifecycle."""
