"""What outlives a shell: scripts, the journal, history and settings."""
