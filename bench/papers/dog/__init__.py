"""The dog collar's two write-ups."""
