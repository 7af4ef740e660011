"""The shell at a terminal: one module for each concern of the prompt."""
