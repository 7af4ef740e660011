"""Playing music in time. `interface` says what a player does; `live` and `offline` do it."""
