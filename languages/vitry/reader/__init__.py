"""From tokens to a tree: indentation, then the structure that fixities give to flat runs."""
