"""Take notes from a MIDI keyboard."""
