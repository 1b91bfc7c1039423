"""Counting the steps in recordings that have no truth, and their tables by the minute, hour and day."""
