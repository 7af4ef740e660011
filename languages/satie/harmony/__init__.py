"""Tonal harmony: keys, phrases and chords, and the setting of a tune in four parts."""
