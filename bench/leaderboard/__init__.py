"""A run, from the names that a user gives to the folder of results."""
