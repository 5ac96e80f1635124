"""Faults that geologists have mapped, and the files that they come in."""
