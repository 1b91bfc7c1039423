"""One file's count and its tables."""
