"""Bottom-up reconstruction (Kamer, Ouillon and Sornette, 2020, section 3)."""
