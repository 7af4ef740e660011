"""`python -m tutti.shell` is the `tutti` command."""

import sys

from .cli import main

sys.exit(main())
