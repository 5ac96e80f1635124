"""One file for each catalog format. Each has a `FORMAT`, and is found by being here."""
