"""The ESPRIT paper."""
