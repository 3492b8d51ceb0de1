"""Telling a benchmark file's layout from its first lines."""

from pathlib import Path

from instances.benchmark import kovacs, li_lim, orienteering, sections, solomon, solutions
from instances.benchmark.source import Line, lines_of
from instances.files.decode import marked_encoding

HEAD_BYTES = 16_384
HEAD_LINES = 40


def layout_of(lines: list[Line]) -> str | None:
    lines = lines[:HEAD_LINES]
    if any(map(kovacs.is_task_heading, lines)):
        return "kovacs tasks"
    if any(map(kovacs.is_technician_heading, lines)):
        return "kovacs technicians"
    if sections.is_vrplib(lines):
        return "vrplib"
    if solutions.is_solution(lines):
        return "solution"
    # Solomon's table may have been given two more columns, but then none is headed pickup.
    headings = [line.text.lower() for line in lines if solomon.is_heading(line)]
    if li_lim.is_li_lim(lines) and all("pickup" in heading for heading in headings):
        return "li-lim"
    if orienteering.is_orienteering(lines):
        return "orienteering"
    if any(map(solomon.is_heading, lines)):
        return "solomon"
    return "bare solomon" if solomon.is_bare_table(lines) else None


def peek(path: Path) -> str | None:
    """The layout of a file, without reading all of it. Every word looked for is ASCII."""
    if not path.is_file():
        return None
    try:
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
    except OSError:
        return None
    return layout_of(list(lines_of(head.decode(marked_encoding(head) or "utf-8", "replace"))))
