"""The error for bad input."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy."""

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback."""
        return [f"InputError: {self}"]


def nearest(word: str, known: Iterable[str], count: int = 1) -> str:
    """A sentence that suggests what a mistyped word was meant to be."""
    choices = sorted(known)
    close = [choice for choice in choices if choice.lower() == word.lower()]
    close = close or difflib.get_close_matches(word[:100], choices, n=count, cutoff=0.4)
    return f"Did you mean {' or '.join(close)}?" if close else f"Choose from {', '.join(choices[:30])}."
