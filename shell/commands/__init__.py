"""Colon commands. Each module has a group of them, with their usage and help."""
