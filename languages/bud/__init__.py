"""Bud Music Box: patterns of scale degrees, composed and grown at random."""
