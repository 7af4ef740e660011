"""Playing music in time. `api` says what a player does; `client.live` and `offline` do it."""
