"""Values, and what a running program does with them."""
