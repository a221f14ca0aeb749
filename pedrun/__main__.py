"""`python -m pedrun`, which does the same as the program `pedrun`."""

import os
import sys

# Python puts the current folder first on its path. A library would then import the user's
# `bottleneck/` or `random.py` in place of the module of that name.
if not sys.flags.safe_path and sys.path[0] == os.getcwd():  # noqa: PTH109 (pathlib imports others)
    del sys.path[0]

from pedrun.cli.main import main

main()
