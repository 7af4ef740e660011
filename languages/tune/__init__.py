"""Tune: an expression language over integers, functions and melodies."""
