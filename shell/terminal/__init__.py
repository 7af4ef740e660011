"""Text in and out: the console, standard input, and what is drawn there."""
