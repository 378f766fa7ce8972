"""`python -m nodoff` is the `nodoff` command."""

import sys

from nodoff.cli import main

sys.exit(main())
