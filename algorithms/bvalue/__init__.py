"""The Gutenberg-Richter b-value: of a set of events, of each fault, and as a map."""
