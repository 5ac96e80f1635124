"""Top-down reconstruction by splitting Gaussian kernels (Ouillon and Sornette, 2011)."""
