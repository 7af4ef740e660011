"""A page that shows a score and plays it."""
