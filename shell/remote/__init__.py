"""`tutti send`: entries from an editor or another terminal, for a shell that is running."""
