"""Satie: rules of harmony, which check a piece or find one."""
