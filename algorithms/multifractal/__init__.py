"""Generalized dimensions by the barycentric fixed-mass method (Kamer 2015, chapter 4)."""
