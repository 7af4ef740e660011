"""Run entries: choose the language, keep the definitions, and tell the player."""
