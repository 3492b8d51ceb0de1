"""Solomon's layout: a fleet, then a row per node, the depot first. Copies often lack the headings."""

import re

from fieldmodel.problem.rounding import Rounding
from instances.benchmark.instance import Instance, Node, Vehicle, check_nodes, free_fleet, window
from instances.benchmark.source import NUMBER, Line, Source

COLUMNS = ("number", "x", "y", "demand", "ready time", "due date", "service time")
HEADINGS = ("cust", "xcoord", "ycoord", "demand", "ready", "due", "service")


def is_heading(line: Line) -> bool:
    """One heading may be missing, so that the message can name it."""
    words = _squeezed(line)
    return sum(word in words for word in HEADINGS) >= len(HEADINGS) - 1


def is_bare_table(lines: list[Line]) -> bool:
    """Rows of seven numbers, counted from 0 or 1, of which the first is a depot."""
    rows = [line.cells for line in lines if line.is_row and len(line.cells) > 3][:3]
    if len(rows) < 2 or any(len(row) != 7 or not all(map(NUMBER.fullmatch, row)) for row in rows):
        return False
    depot, client = ([float(cell) for cell in row] for row in rows[:2])
    return depot[0] in (0, 1) and client[0] == depot[0] + 1 and depot[3] == 0 and depot[5] > depot[4]


def read_node(source: Source, line: Line, cells: list[str]) -> Node:
    number, x, y, demand, opens, closes, service = cells
    return Node(
        id=str(source.whole(line, number, "the customer number")),
        line=line,
        point=(source.number(line, x, "x", signed=True), source.number(line, y, "y", signed=True)),
        demand=source.number(line, demand, "the demand"),
        window=window(source, line, opens, closes),
        service=source.number(line, service, "the service time"),
    )


def read_solomon(source: Source) -> Instance:
    start = _first_row(source)
    preamble = source.lines[:start]
    order, width = _columns(source, next(filter(is_heading, preamble), None))
    nodes = []
    for line in source.lines[start:]:
        cells = line.cells
        if line.text.upper() == "EOF" or (cells[:1] == ["999"] and _is_end(cells)):
            break
        if max(order) < len(cells) <= width:
            nodes.append(read_node(source, line, [cells[column] for column in order]))
        else:
            source.note(line, f"expected {width} values ({', '.join(COLUMNS)}), found {len(cells)}")
    check_nodes(source, nodes)
    count, capacity = _fleet(source, preamble)
    source.stop_at_mistakes()
    depot, *clients = nodes
    if depot.demand or depot.service:
        source.refuse(depot.line, "the first row must be the depot, with no demand and no service time")
    doubts = {}
    if count is None:
        doubts["vehicles"] = "the file gives no number of vehicles, so any number may be used"
    if capacity is None:
        doubts["capacity"] = "the file gives no capacity, so loads are not limited"
    if count is None:
        count = free_fleet(clients, capacity, timed=True)
    vehicle = Vehicle(depot, count, terms={"capacity": capacity})
    named = preamble and re.fullmatch(r"[A-Za-z]+\d[\w.-]*", preamble[0].text)
    name = preamble[0].text if named else source.path.stem
    return Instance(source, name, [depot], clients, [vehicle], Rounding("truncate", 1), doubts=doubts)


def _squeezed(line: Line) -> str:
    return re.sub(r"[^a-z]", "", line.text.lower())


def _is_end(cells: list[str]) -> bool:
    """Some copies close the table with a row 999 of zeros."""
    return not "".join(cells[1:]).strip("0.")


def _first_row(source: Source) -> int:
    for index, line in enumerate(source.lines):
        if line.is_row and len(line.cells) > 3:
            return index
    source.refuse(None, "the file has no rows of customers")


def _columns(source: Source, heading: Line | None) -> tuple[list[int], int]:
    """Where each column stands and how many there are, as a spreadsheet may move some and add others."""
    if heading is None:
        return list(range(len(COLUMNS))), len(COLUMNS)
    offsets = [_squeezed(heading).find(word) for word in HEADINGS]
    missing = [column for column, offset in zip(COLUMNS, offsets, strict=True) if offset < 0]
    if missing:
        source.refuse(heading, f"Solomon's layout needs a column for the {missing[0]}")
    cells = [_squeezed(heading._replace(text=cell)) for cell in heading.cells]
    order = [next((at for at, cell in enumerate(cells) if word in cell), -1) for word in HEADINGS]
    if re.search("[,;]", heading.text) and len(set(order) - {-1}) == len(COLUMNS):
        return order, len(cells)
    return [sorted(offsets).index(offset) for offset in offsets], len(COLUMNS)


def _fleet(source: Source, preamble: list[Line]) -> tuple[int | None, float | None]:
    count = capacity = None
    under_heading = False
    for line in preamble:
        cells, words = line.cells, _squeezed(line)
        if line.is_row and len(cells) == 2:
            count = source.whole(line, cells[0], "the number of vehicles")
            capacity = source.number(line, cells[1], "the capacity")
        elif under_heading:
            source.note(line, "expected the number of vehicles and their capacity")
        elif value := re.fullmatch(r"[A-Za-z _]+[\s:=]+(\d\S*)", line.text):
            if "capacity" in words:
                capacity = source.number(line, value[1], "the capacity")
            elif "vehicle" in words or words == "number":
                count = source.whole(line, value[1], "the number of vehicles")
        under_heading = words.endswith("numbercapacity")
    return count, capacity
