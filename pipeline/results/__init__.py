"""What is done with a finished result: explain, compare, override."""
