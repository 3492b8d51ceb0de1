"""The table of travel profiles, and which profile each travel matrix is for."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from fieldmodel.errors import Mistake, warn
from fieldmodel.problem import Profile
from fieldmodel.problem.keys import keys_of
from fieldmodel.wording import shown
from instances.tables import cells
from instances.tables.cells.entries import Ids
from instances.tables.columns.names import split_words
from instances.tables.columns.rule_names import rule_column
from instances.tables.matrix import Matrix
from instances.tables.sheets import Sheet

_HEADER_ROWS = 10


@dataclass
class GivenMatrix:
    kind: str
    """Minutes or km."""
    name: str
    where: str
    profile: str | None
    matrix: Matrix | None = None
    """None for one with mistakes."""


def header_of_profiles(sheet: Sheet) -> tuple[int, int, int | None] | None:
    """The position of the header, and the columns of the name and of the speed."""
    for position, (_, row) in enumerate(sheet.rows[:_HEADER_ROWS]):
        found = {
            c.field: c.index for i, cell in enumerate(row[:100]) if (c := rule_column("workers", i, cell))
        }
        others = [index for index, cell in enumerate(row) if cell != "" and index != found.get("speed")]
        if "speed" in found and others:
            return position, found.get("profile", others[0]), found["speed"]
    if sheet.rows and sheet.rows[0][1] == ["profile"]:
        return 0, 0, None
    return None


def read_profile_table(sheet: Sheet, mistakes: list[Mistake]) -> dict[str, dict[str, Any]]:
    position, named, timed = header_of_profiles(sheet) or (0, 0, None)
    header = sheet.rows[position][1]
    if spare := [shown(cells.text(c)) for i, c in enumerate(header) if c != "" and i not in (named, timed)]:
        warn(sheet.where, f"columns not used: {', '.join(spare[:20])}; a profile has only a name and a speed")
    in_miles = timed is not None and bool(re.search("(?i)mph|mile", header[timed]))
    profiles: dict[str, dict[str, Any]] = {}
    for number, row in sheet.rows[position + 1 :]:
        row, column = [*row, *[""] * len(header)], named
        try:
            if not (name := cells.text(row[named])) or name in profiles:
                raise ValueError(f"duplicate profile {shown(name)}" if name else "is missing")
            profiles[name] = {}
            if timed is not None and row[timed] != "" and not cells.says(row[timed], "empty"):
                column = timed
                check = keys_of(Profile)["speed_kmh"].kind.check
                profiles[name]["speed_kmh"] = check(cells.speed(row[timed], in_miles))
        except ValueError as error:
            mistakes.append(
                Mistake(str(error), where=f"{sheet.where}, row {number}, column {header[column]}")
            )
    return profiles


def assign_matrices(
    matrices: list[GivenMatrix], defined: Iterable[str], used: Iterable[str], mistakes: list[Mistake]
) -> list[GivenMatrix]:
    """Note the profile that each is named after, and leave out any second one for the same.

    A name that only the workers use does not claim a lone matrix, which may as well be meant for all.
    """
    defined = list(defined)
    names, spelling = list(dict.fromkeys([*defined, *used])), Ids(defined).spelling
    is_lone = len({given.kind for given in matrices}) == len(matrices)
    first: dict[tuple[str, str | None], GivenMatrix] = {}
    for given in matrices:
        name = spelling(given.profile) if given.profile else _named_in(given.name, names)
        if is_lone and not given.profile and name is not None and name not in defined:
            warn(
                given.where,
                f"holds for all workers; to keep it for {shown(name)}, list that in a table called profiles",
            )
            name = None
        given.profile = name
        if (other := first.setdefault((given.kind, name), given)) is not given:
            remedy = "give one problem at a time, or name it after a worker's profile, as in minutes bike"
            message = f"is a second table of {given.kind}, after {other.where}; {remedy}"
            mistakes.append(Mistake(message, where=given.where))
    return list(first.values())


def _named_in(title: str, names: list[str]) -> str | None:
    text = f" {' '.join(split_words(title))} "
    found = [name for name in names if (own := split_words(name[:100])) and f" {' '.join(own)} " in text]
    return max(found, key=len, default=None)
