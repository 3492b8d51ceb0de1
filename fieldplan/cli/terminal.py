"""Results on standard output and everything else on standard error, with users' text shown as typed."""

import os
import sys
from typing import TextIO

from fieldplan.wording import table, visible

__all__ = ["note", "show", "table"]


def show(text: str = "") -> None:
    """Print a result."""
    _print(text, sys.stdout)


def note(text: str) -> None:
    """Print a notice, a warning or an error."""
    _print(text, sys.stderr)


def _print(text: str, stream: TextIO | None) -> None:
    if stream is None:
        return
    try:
        print("\n".join(map(visible, text.split("\n"))), file=stream, flush=True)
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Files and the exit status must not suffer for it.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
