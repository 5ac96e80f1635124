"""The desktop side: life cycle, menu, styles and bundled models."""
