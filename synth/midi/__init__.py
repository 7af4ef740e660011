"""MIDI's own facts, and the messages that notes become."""
