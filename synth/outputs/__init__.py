"""Where the player's messages go: MIDI ports, built-in sound, OSC, or nowhere."""
