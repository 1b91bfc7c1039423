"""A benchmark for step-counting algorithms."""
