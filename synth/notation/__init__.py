"""Lay a Score out as a `Sheet` of staves, bars and written notes, for the notation writers."""
