"""Counters for microcontrollers: writing them in C, and measuring what they cost on an emulated chip."""
