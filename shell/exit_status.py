"""What a verb returns, and the command exits with."""

DONE, NO, ERROR, INTERRUPTED = 0, 1, 2, 130
