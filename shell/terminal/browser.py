"""Open a page in the user's browser, which must neither hold up the prompt nor write on it."""

import os
import subprocess
import sys
from pathlib import Path
from threading import Thread

_OPEN = "import sys, webbrowser; sys.exit(not webbrowser.open(sys.argv[1]))"
_PATIENCE = 3  # seconds; some browsers do not return until they are closed


def open_page(path: Path) -> bool:
    """Return whether a browser was found."""
    # Without TERM, `webbrowser` tries no text browser, which could show no score.
    opener = subprocess.Popen(
        [sys.executable, "-I", "-c", _OPEN, path.as_uri()],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env={name: value for name, value in os.environ.items() if name != "TERM"},
        start_new_session=True,
    )
    try:
        return opener.wait(_PATIENCE) == 0
    except subprocess.TimeoutExpired:
        Thread(target=opener.wait, daemon=True).start()
        return True
