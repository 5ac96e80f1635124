"""Catalog files. A reader returns a `Table` and leaves its meaning to `tables`."""
