"""Li and Lim's layout: a fleet, then Solomon's columns with each task's pickup or delivery."""

import math
from typing import NamedTuple

from fieldmodel.errors import warn
from instances.benchmark.instance import Instance, Node, Shipment, Vehicle, check_nodes, window
from instances.benchmark.source import NUMBER, Line, Source

COLUMNS = ("number", "x", "y", "demand", "ready time", "due date", "service time", "pickup", "delivery")
NOBODY = "0"


class Task(NamedTuple):
    node: Node
    load: float
    """Negative where it is put down."""
    pickup: str
    delivery: str


def is_li_lim(lines: list[Line]) -> bool:
    """One of the first tasks may be amiss, so that the message can name it."""
    fleet, *rows = [line.cells for line in lines if line.is_row][:5] or [[]]
    tasks = [row for row in rows if len(row) == len(COLUMNS) and all(map(NUMBER.fullmatch, row))]
    return len(fleet) in (2, 3) and all(map(NUMBER.fullmatch, fleet)) and len(tasks) >= 2


def read_li_lim(source: Source) -> Instance:
    fleet, *rows = source.lines[next(at for at, line in enumerate(source.lines) if line.is_row) :]
    count, capacity = _fleet(source, fleet)
    tasks: list[Task] = []
    for line in rows:
        if line.text.upper() == "EOF" or line.cells == ["-1"]:
            break
        if len(line.cells) == len(COLUMNS) and (tasks or line.is_row):
            tasks.append(_task(source, line))
        elif tasks or line.is_row:
            expected = f"{len(COLUMNS)} values ({', '.join(COLUMNS)})"
            source.note(line, f"expected {expected}, found {len(line.cells)}")
    check_nodes(source, [task.node for task in tasks])
    source.stop_at_mistakes()
    if not tasks:
        source.refuse(None, "the file has no rows of tasks")
    (depot, load, *partners), *tasks = tasks
    if depot.id != NOBODY or load or depot.service or set(partners) != {NOBODY}:
        source.refuse(depot.line, "the first row must be the depot: number 0, with no demand or service time")
    by_id = {task.node.id: task for task in tasks}
    for task in tasks:
        if fault := _fault(task, by_id):
            source.note(task.node.line, fault)
    source.stop_at_mistakes()
    clients = [task.node for task in tasks]
    vehicle = Vehicle(depot, count, terms={"capacity": capacity, "fixed_cost": _route_price(depot, clients)})
    shipments = [Shipment(task.node.id, task.delivery, task.load) for task in tasks if task.pickup == NOBODY]
    return Instance(source, source.path.stem, [depot], clients, [vehicle], shipments=shipments)


def _fleet(source: Source, line: Line) -> tuple[int, float]:
    count, capacity, *speed = line.cells
    # Many of the original files give the speed as 0.
    if speed and source.number(line, speed[0], "the speed") not in (0, 1):
        warn(source.where(line), f"the speed of {speed[0]} is not used: a unit of distance takes a minute")
    return source.whole(line, count, "the number of vehicles"), source.number(line, capacity, "the capacity")


def _task(source: Source, line: Line) -> Task:
    number, x, y, demand, opens, closes, service, pickup, delivery = line.cells
    node = Node(
        id=str(source.whole(line, number, "the task number")),
        line=line,
        point=(source.number(line, x, "x", signed=True), source.number(line, y, "y", signed=True)),
        window=window(source, line, opens, closes),
        service=source.number(line, service, "the service time"),
    )
    return Task(
        node,
        source.number(line, demand, "the demand", signed=True),
        str(source.whole(line, pickup, "the pickup")),
        str(source.whole(line, delivery, "the delivery")),
    )


def _fault(task: Task, by_id: dict[str, Task]) -> str | None:
    name, collects = task.node.id, task.pickup == NOBODY
    if collects == (task.delivery == NOBODY):
        return f"task {name} must name either its pickup or its delivery, and have 0 for the other"
    role, other, wanted = (
        ("pickup", "delivery", task.delivery) if collects else ("delivery", "pickup", task.pickup)
    )
    partner = by_id.get(wanted)
    if partner is None:
        return f"the {other} of task {name} is task {wanted}, which the file does not have"
    if (named := partner.pickup if collects else partner.delivery) != name:
        return f"the {other} of task {name} is task {wanted}, but the {role} of that is {named}"
    if collects and task.load < 0:
        return f"task {name} is a pickup, so its demand cannot be negative, but is {task.load:g}"
    if collects and partner.load != -task.load:
        return f"task {name} picks up {task.load:g}, so the demand of task {wanted} must be {-task.load:g}"
    return None


def _route_price(depot: Node, clients: list[Node]) -> float:
    """A power of ten above the length of any plan, so that fewer routes always cost less.

    No plan is longer than a return trip to each task.
    """
    longest = sum(2 * math.dist(depot.point or (), client.point or ()) for client in clients)
    return 10.0 ** len(f"{min(longest, 1e11):.0f}")
