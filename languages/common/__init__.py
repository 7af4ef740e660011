"""What the languages share: source text, errors, PLY helpers and arithmetic."""
