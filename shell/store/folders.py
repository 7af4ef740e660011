"""The user's folders. A read-only home only costs what is kept in them."""

from pathlib import Path


def data_folder() -> Path:
    from platformdirs import user_data_path

    return user_data_path("tutti", appauthor=False)


def config_folder() -> Path:
    from platformdirs import user_config_path

    return user_config_path("tutti", appauthor=False)
