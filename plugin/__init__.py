"""The desktop side: life cycle, icon and styles."""
