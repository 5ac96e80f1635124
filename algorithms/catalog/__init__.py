"""Earthquake catalogs and the frame in km that they are worked in."""
