"""Run as `python -m is31fl2mqtt`."""

import sys

from .cli import main

sys.exit(main())
