"""Put cues and music in order of time. Nothing here reads a clock."""
