"""Where the beat comes from, when it is not the player's own."""
