"""Catalogs whose true faults are known, for testing the methods."""
