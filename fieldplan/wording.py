"""Times, amounts and tables as people read them."""

import datetime
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from rich.cells import cell_len

DAY = 1440
_VISIBLE = {code: repr(chr(code))[1:-1] for code in range(160) if unicodedata.category(chr(code)) == "Cc"}
# These end a line, or turn the direction of the text that follows.
_VISIBLE |= {code: f"\\u{code:04x}" for code in (*range(0x2028, 0x202F), *range(0x2066, 0x206A))}
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")


@dataclass(frozen=True)
class Calendar:
    """Spells minutes after midnight of day one."""

    start_date: datetime.date | None = None
    several_days: bool = False
    """Whether times on day one name their day too."""

    def day(self, minute: float) -> str:
        days = round(minute) // DAY
        if self.start_date and 0 < self.start_date.toordinal() + days <= datetime.date.max.toordinal():
            return (self.start_date + datetime.timedelta(days)).isoformat()
        return f"day {days + 1}"

    def time(self, minute: float) -> str:
        named = self.several_days or not 0 <= round(minute) < DAY
        return f"{self.day(minute)} {clock(minute)}" if named else clock(minute)

    def span(self, start: float, end: float | None) -> str:
        if end is None:
            return f"from {self.time(start)}"
        if round(end) == (round(start) // DAY + 1) * DAY:
            return f"{self.time(start)}-24:00"
        same_day = round(start) // DAY == round(end) // DAY
        return f"{self.time(start)}-{clock(end)}" if same_day else f"{self.time(start)} - {self.time(end)}"


def clock(minute: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(minute) % DAY, 60))


def duration(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    return f"{hours:,} h {rest:02}" if hours else f"{rest} min"


def money(amount: float) -> str:
    return f"{amount:.2f}"


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def listing(names: Sequence[str], most: int = 5) -> str:
    """As "a, b and c". A long list counts its rest."""
    *others, last = names if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return f"{', '.join(others)} and {last}" if others else last


def capital(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the ids in the rest as they are."""
    return text[:1].upper() + text[1:]


def visible(text: object) -> str:
    """The text with control characters spelt out, so that an id cannot steer a terminal."""
    text = str(text)
    return text if text.isprintable() else text.translate(_VISIBLE)


def visible_lines(text: str) -> str:
    """As `visible`, for a file whose text may hold tabs and line breaks."""
    return text if text.isprintable() else _CONTROL.sub(lambda match: visible(match[0]), text)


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
