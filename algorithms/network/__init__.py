"""The fault network: a mixture of kernels, its density, and its planes."""
