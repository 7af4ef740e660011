"""Motif: a notation of nested notes, with named parts."""
