"""Counters that run as other programs."""
