"""The Watch page: one live run."""
