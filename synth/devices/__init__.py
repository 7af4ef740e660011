"""Ports, built-in sound and OSC: where notes go, and where they come from."""
