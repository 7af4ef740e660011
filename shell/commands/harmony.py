"""Commands for Satie."""
