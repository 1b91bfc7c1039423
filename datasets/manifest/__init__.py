"""A user's dataset: a folder of signal files, and the table that describes them."""
