"""Makes a catalog shorter while keeping where earthquakes occur."""
