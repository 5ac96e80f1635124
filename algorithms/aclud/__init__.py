"""Top-down reconstruction with location errors (Wang et al., 2013)."""
