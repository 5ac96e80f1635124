"""How a table of named columns, from any file or layer, becomes a catalog."""
