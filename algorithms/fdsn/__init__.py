"""A client for FDSN event services (fdsnws-event 1.2), given a function that fetches a URL."""
