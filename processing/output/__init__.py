"""Writes an algorithm's results: all of them, or none."""
