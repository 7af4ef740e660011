"""The languages, and what they share: source text, errors, parsing and the host."""
