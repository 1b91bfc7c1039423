"""The framework: the base class, steps, counting in chunks, parameters, and finding algorithms."""
