"""One file for each algorithm. The provider finds every `Algorithm` subclass defined here."""
