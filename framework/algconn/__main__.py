"""``python -m algconn``."""

import sys

from algconn._cli import main

sys.exit(main())
