"""Results on standard output and everything else on standard error, with users' text shown as typed."""

import os
import sys
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from typing import TextIO

from rich.cells import cell_len

_VISIBLE = {code: repr(chr(code))[1:-1] for code in range(160) if unicodedata.category(chr(code)) == "Cc"}


def visible(text: object) -> str:
    """The text with control characters spelt out, so that an id cannot steer the terminal."""
    return str(text).translate(_VISIBLE)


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


def table(rows: Iterable[Sequence[object]], right: Collection[int] = (), indent: str = "") -> str:
    """Rows in aligned columns, never cut or wrapped. `right` lists the columns that hold numbers."""
    cells = [[visible(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    lines = []
    for row in cells:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        padded = [gaps[i] + cell if i in right else cell + gaps[i] for i, cell in enumerate(row)]
        lines.append((indent + "  ".join(padded)).rstrip())
    return "\n".join(lines)
