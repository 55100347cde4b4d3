"""Typesetting, the cards of findings, plots and flow diagrams."""

import logging

# Matplotlib announces its first font scan on a new machine, which would change a notebook's output.
logging.getLogger("matplotlib").setLevel(logging.ERROR)
