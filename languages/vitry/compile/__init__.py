"""From a tree to closures, linked into a namespace."""
