"""Grow a pattern at random from the rules of a grammar."""
