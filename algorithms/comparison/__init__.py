"""Measures of how well a reconstruction agrees with something else."""
