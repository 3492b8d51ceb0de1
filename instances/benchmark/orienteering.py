"""Orienteering with time windows, in Cordeau's layout: collect the most profit, and travel is free."""

from fieldmodel.problem.rounding import Rounding
from instances.benchmark.instance import Instance, Node, Vehicle, check_nodes, window
from instances.benchmark.source import Line, Source

LEAST_CELLS = 9


def is_orienteering(lines: list[Line]) -> bool:
    """Six numbers on two lines, which are not always broken at the same place, and then the depot."""
    if len(lines) < 3 or not all(line.is_row for line in lines[:3]):
        return False
    widths = _widths(lines[:3])
    return sum(widths[:2]) == 6 and (widths[2] >= LEAST_CELLS or widths == [4, 2, 2])


def read_orienteering(source: Source) -> Instance:
    header, limits, *rows = source.lines
    if _widths(rows[:1]) == [2]:
        source.refuse(
            rows[0],
            "this is one of Cordeau's periodic, multi-depot or site-dependent files, which are not read "
            "in this layout; the last two kinds are read as VRPLIB files",
        )
    nodes = []
    for line in rows:
        cells = line.cells
        if len(cells) < LEAST_CELLS:
            source.note(line, f"expected at least {LEAST_CELLS} values, found {len(cells)}")
            continue
        # The seventh value counts the visit patterns that stand before the window.
        expected = LEAST_CELLS + source.whole(line, cells[6], "the number of visit patterns")
        if len(cells) != expected:
            source.note(line, f"expected {expected} values, found {len(cells)}")
            continue
        x, y = (source.number(line, cell, "a coordinate", signed=True) for cell in cells[1:3])
        nodes.append(
            Node(
                id=str(source.whole(line, cells[0], "the node number")),
                line=line,
                point=(x, y),
                service=source.number(line, cells[3], "the service time"),
                prize=source.number(line, cells[4], "the profit"),
                window=window(source, line, *cells[-2:]),
            )
        )
    check_nodes(source, nodes)
    announced = source.whole(header, (header.cells + limits.cells)[2], "the number of customers")
    if announced != len(rows) - 1:
        source.note(header, f"{announced} customers are announced, but {len(rows) - 1} follow the depot")
    source.stop_at_mistakes()
    depot, *clients = nodes
    # The files made from Solomon's have whole coordinates, and those made from Cordeau's do not.
    whole = all(axis == int(axis) for node in nodes for axis in node.point or ())
    return Instance(
        source,
        source.path.stem,
        [depot],
        clients,
        [Vehicle(depot, terms={"cost_per_km": 0})],
        Rounding("truncate", 1 if whole else 2),
        doubts={"vehicles": "an orienteering file gives no number of routes, so one is planned"},
    )


def _widths(lines: list[Line]) -> list[int]:
    return [len(line.cells) for line in lines]
