"""The player's side in the shell's process: requests become cues."""
