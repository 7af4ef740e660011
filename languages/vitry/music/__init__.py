"""Between Vitry's music and Scores."""
