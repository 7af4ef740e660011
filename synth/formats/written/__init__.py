"""What the readers of notation share: music as it is written, and how it is played out."""
