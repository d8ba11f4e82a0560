"""`python -m demography` is the `vitalrates` command."""

import sys

from .cli import main

sys.exit(main())
