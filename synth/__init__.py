"""Music as data, and everything that sounds, reads or writes it."""
