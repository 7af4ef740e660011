"""The verbs of the command line. Each takes the options and the console, and gives the status."""

DONE, NO, ERROR, INTERRUPTED = 0, 1, 2, 130
