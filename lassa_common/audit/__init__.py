"""Findings, the checks that produce them, and how they are shown."""

import logging

# Matplotlib announces its first font scan on a new machine, which would change a notebook's output.
logging.getLogger("matplotlib").setLevel(logging.ERROR)
