"""The technician files of Kovacs, Parragh, Doerner and Hartl (2012), without teams."""

import re

from instances.benchmark.instance import Instance, Node, Vehicle, check_nodes
from instances.benchmark.solomon import COLUMNS, is_heading, read_node
from instances.benchmark.source import Line, Source

SKILL_COLUMN = re.compile(r"d(\d)(\d)\b")
FIRST_SKILL_COLUMN = len(COLUMNS) + 1
"""An unused `cost` column lies between Solomon's columns and the skills."""


def is_task_heading(line: Line) -> bool:
    return is_heading(line) and bool(SKILL_COLUMN.search(line.text.lower()))


def is_technician_heading(line: Line) -> bool:
    return bool(re.match(r"\W*id\W+domain\s*1", line.text, re.IGNORECASE))


def read_kovacs(tasks: Source, technicians: Source) -> Instance:
    technicians.mistakes = tasks.mistakes
    nodes, domains = _read_tasks(tasks)
    staff = _read_technicians(technicians, domains)
    tasks.stop_at_mistakes()
    if not nodes:
        tasks.refuse(None, "the file has no rows of tasks")
    depot, *clients = nodes
    vehicles = [
        Vehicle(depot, id=f"technician-{number}", terms={"skills": staff[number]}) for number in staff
    ]
    return Instance(tasks, tasks.path.stem.removesuffix("_noTeam"), [depot], clients, vehicles)


def _read_tasks(source: Source) -> tuple[list[Node], int]:
    heading = next(filter(is_task_heading, source.lines))
    needs = [(domain, int(level)) for domain, level in SKILL_COLUMN.findall(heading.text.lower())]
    rows = [line for line in source.lines if line.number > heading.number]
    nodes = []
    for line in rows:
        cells = line.cells
        if len(cells) != FIRST_SKILL_COLUMN + len(needs):
            source.note(line, f"expected {FIRST_SKILL_COLUMN + len(needs)} values, found {len(cells)}")
            continue
        node = read_node(source, line, cells[: len(COLUMNS)])
        entries = 0
        for (domain, level), cell in zip(needs, cells[FIRST_SKILL_COLUMN:], strict=True):
            people = source.whole(line, cell, f"d{domain}{level}")
            if people > 1:
                source.refuse(
                    line, f"d{domain}{level} asks for {people} technicians; teams are not supported"
                )
            if people:
                node.skills[f"domain{domain}"] = max(level, node.skills.get(f"domain{domain}", 0))
            entries += people
        node.demand = 0
        node.prize = 200 + entries**1.5
        nodes.append(node)
    check_nodes(source, nodes)
    _check_count(source, "customer", len(rows))
    return nodes, len({domain for domain, _ in needs})


def _read_technicians(source: Source, domains: int) -> dict[int, dict[str, int]]:
    heading = next(filter(is_technician_heading, source.lines))
    listed = heading.text.lower().count("domain")
    if listed != domains:
        source.refuse(heading, f"the technicians have {listed} skill domains, but the tasks have {domains}")
    stated = _stated(source, "number of technicians")
    rows: list[Line] = []
    for line in source.lines[source.lines.index(heading) + 1 :]:
        # Some files go on with a second table, which does not count.
        restarts = rows and line.cells[:1] == rows[0].cells[:1]
        if stated and len(rows) >= stated[1] and (restarts or not line.is_row):
            break
        rows.append(line)
    staff: dict[int, dict[str, int]] = {}
    for line in rows:
        if len(line.cells) != 1 + domains:
            source.note(line, f"expected an id and {domains} levels, found {len(line.cells)} values")
            continue
        number = source.whole(line, line.cells[0], "the id")
        if number in staff:
            source.note(line, f"technician {number} is listed twice")
        levels = [source.whole(line, cell, "a level") for cell in line.cells[1:]]
        staff[number] = {f"domain{domain}": level for domain, level in enumerate(levels, 1) if level}
    _check_count(source, "number of technicians", len(rows))
    return staff


def _stated(source: Source, key: str) -> tuple[Line, int] | None:
    for line in source.lines:
        if value := re.match(rf"{key}\s*:\s*(\d{{1,9}})\b", line.text, re.IGNORECASE):
            return line, int(value[1])
    return None


def _check_count(source: Source, key: str, found: int) -> None:
    stated = _stated(source, key)
    if stated and stated[1] != found:
        source.note(stated[0], f"{stated[1]} rows are announced, but {found} follow")
