"""The sentences about the input, by subject. `assessment.sentences` says how to write one."""
