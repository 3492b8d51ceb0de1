"""VRPLIB files, in the dialects of CVRPLIB, PyVRP, LKH-3 and OptaPlanner."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fieldmodel.errors import warn
from fieldmodel.problem.rounding import UNROUNDED, Rounding
from instances.benchmark.instance import Instance, Node, Vehicle, check_nodes, free_fleet, window
from instances.benchmark.sections import Sections
from instances.benchmark.source import Line, Source

TYPES = {"", "TSP", "ATSP", "TSPTW", "VRP", "CVRP", "ACVRP", "DCVRP", "OVRP", "VRPTW", "CVRPTW", "HFVRP"}
TYPES |= {"MDVRP", "MDVRPTW", "PCVRPTW", "SDVRPTW"}
OTHER_KINDS = {
    r"PD|PICKUP": "pickup and delivery",
    r"VRPB|BACKHAUL": "backhauls",
    r"^MT|RELOAD": "several trips per vehicle",
    r"RELEASE": "release times",
    r"^GVRP|GROUP": "groups of clients",
    r"^PVRP": "periodic visits",
    r"^SDVRP$": "split deliveries",
    r"^SOP$": "precedences",
}
KEYS = {"NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "CAPACITY", "SERVICE_TIME", "DISTANCE", "SCALE"}
KEYS |= {"EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_UNIT_OF_MEASUREMENT", "NODE_COORD_TYPE"}
KEYS |= {"DISPLAY_DATA_TYPE", "BEST_KNOWN"}
VEHICLE_TERMS = {
    "CAPACITY": "capacity",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "cost_per_km",
}
NODE_SECTIONS = ("NODE_COORD", "DEMAND", "TIME_WINDOW", "SERVICE_TIME", "PRIZE")
SECTIONS = {"EDGE_WEIGHT", "DEPOT", "DISPLAY_DATA", "VEHICLES_DEPOT", "VEHICLES_ALLOWED_CLIENTS"}
SECTIONS |= {*NODE_SECTIONS, *VEHICLE_TERMS}
WAYS = {"EUC_2D": "nearest", "EXACT_2D": "nearest", "FLOOR_2D": "truncate", "CEIL_2D": "up"}
FREE_FLEETS = ("X-", "Loggi-", "ORTEC-")
"""In these sets the k in a name is the least number of vehicles, and elsewhere it is also the most."""
MOST_LISTED_VEHICLES = 100_000


def read_vrplib(source: Source) -> Instance:
    file = Sections(source)
    _refuse_other_problems(file)
    nodes = _read_nodes(file)
    depots = _read_depots(file, nodes)
    source.stop_at_mistakes()
    clients = [node for node in nodes.values() if node.id not in depots]
    name = file.text("NAME").removesuffix(".vrp") or source.path.stem
    instance = Instance(source, name, list(depots.values()), clients, [])
    instance.vehicles = _read_vehicles(file, instance, nodes)
    _read_travel(file, instance, list(nodes))
    source.stop_at_mistakes()
    return instance


def _refuse_other_problems(file: Sections) -> None:
    kind = file.text("TYPE").upper()
    strangers = [(file.keys["TYPE"], kind, f"TYPE {kind}")] if kind not in TYPES else []
    strangers += [
        (section.heading, name, f"{name}_SECTION")
        for name, section in file.sections.items()
        if name not in SECTIONS
    ]
    for key, line in file.keys.items():
        if key.startswith("VEHICLES_") and key not in VEHICLE_TERMS:
            strangers.append((line, key, key))
        elif key not in KEYS and key not in VEHICLE_TERMS:
            warn(file.source.where(line), f"{key} is not used")
    for line, word, label in strangers:
        other = next((name for pattern, name in OTHER_KINDS.items() if re.search(pattern, word)), None)
        reason = f"{label} means {other}, another kind of problem, which" if other else label
        file.source.note(line, f"{reason} is not supported")
    file.source.stop_at_mistakes()


def _read_nodes(file: Sections) -> dict[str, Node]:
    source = file.source
    size = file.whole("DIMENSION")
    listing = next((name for name in NODE_SECTIONS if name in file.sections), None)
    if listing:
        listed = [Node(_id(file, line, cells[0]), line) for line, cells in file.rows(listing)]
        check_nodes(source, listed)
        size = len(listed) if size is None else size
    elif size and "EDGE_WEIGHT" in file.sections:
        listed = [Node(str(index + 1)) for index in range(len(file.matrix(size)))]
    else:
        listed = []
    if not listed:
        source.refuse(None, "the file lists no nodes: it needs a NODE_COORD_SECTION or a DEMAND_SECTION")
    for name in NODE_SECTIONS:
        section = file.sections.get(name)
        if section and len(section.rows) != size:
            source.note(section.heading, f"{name}_SECTION has {len(section.rows)} rows for {size} nodes")
    source.stop_at_mistakes()
    nodes = {node.id: node for node in listed}
    service = file.number("SERVICE_TIME") or 0
    for node in listed:
        node.service = service
    for node, line, cells in _node_rows(file, nodes, "NODE_COORD"):
        # OptaPlanner's files name the town after the coordinates.
        if len(cells) < 2 or (len(cells) > 2 and Line(0, cells[2]).is_row):
            source.note(line, "a row of NODE_COORD_SECTION needs a node and two coordinates")
        else:
            x, y = (source.number(line, cell, "a coordinate", signed=True) for cell in cells[:2])
            node.point = (x, y)
    for node, line, cells in _node_rows(file, nodes, "DEMAND", 2, 5):
        node.demand = source.number(line, cells[0], "the demand")
        if cells[1:]:
            node.window = window(source, line, cells[1], cells[2])
            node.service = source.number(line, cells[3], "the service time")
    for node, line, cells in _node_rows(file, nodes, "TIME_WINDOW", 3):
        node.window = window(source, line, *cells)
    for node, line, cells in _node_rows(file, nodes, "SERVICE_TIME", 2):
        node.service = source.number(line, cells[0], "the service time")
    for node, line, cells in _node_rows(file, nodes, "PRIZE", 2):
        node.prize = source.number(line, cells[0], "the prize")
    return nodes


def _id(file: Sections, line: Line, cell: str) -> str:
    return str(file.source.whole(line, cell, "the node number"))


def _find(file: Sections, nodes: dict[str, Node], line: Line, cell: str) -> Node | None:
    node = nodes.get(cell) or nodes.get(cell.removesuffix(".0").lstrip("0") or "0")
    if node is None:
        file.source.note(line, f"there is no node {cell[:40]}")
    return node


def _node_rows(
    file: Sections, nodes: dict[str, Node], name: str, *widths: int
) -> Iterator[tuple[Node, Line, list[str]]]:
    seen = set()
    for line, cells in file.rows(name, *widths):
        if node := _find(file, nodes, line, cells[0]):
            if node.id in seen:
                file.source.note(line, f"node {node.id} appears twice in {name}_SECTION")
            seen.add(node.id)
            yield node, line, cells[1:]


def _read_depots(file: Sections, nodes: dict[str, Node]) -> dict[str, Node]:
    found = [_find(file, nodes, line, cells[0]) for line, cells in file.rows("DEPOT", 1) if cells[0] != "-1"]
    return {node.id: node for node in found or [next(iter(nodes.values()))] if node}


def _read_vehicles(file: Sections, instance: Instance, nodes: dict[str, Node]) -> list[Vehicle]:
    terms: dict[str, Any] = {
        term: file.number(key) for key, term in VEHICLE_TERMS.items() if key in file.keys
    }
    if limit := file.number("DISTANCE"):
        # The limit counts the service times too, and a unit of distance takes a minute.
        terms["max_duration"] = limit
    if file.text("TYPE").upper() == "OVRP":
        terms["end"] = None
    depots = instance.depots
    listed = [name for name in file.sections if name in VEHICLE_TERMS or name.startswith("VEHICLES_")]
    count = _fleet_size(file, instance, terms, listed)
    if not listed:
        shares = [len(range(index, count, len(depots))) for index in range(len(depots))]
        return [Vehicle(depot, n, terms=dict(terms)) for depot, n in zip(depots, shares, strict=True) if n]
    fleet = [Vehicle(depots[index % len(depots)], terms=dict(terms)) for index in range(count)]
    for name in listed:
        _read_vehicle_section(file, name, fleet, instance, nodes)
    # Only neighbours are joined, so that vehicle k of a solution file is still the k-th.
    joined: list[Vehicle] = []
    for vehicle in fleet:
        if joined and replace(joined[-1], count=1) == vehicle:
            joined[-1].count += 1
        else:
            joined.append(vehicle)
    return joined


def _fleet_size(file: Sections, instance: Instance, terms: dict[str, Any], listed: list[str]) -> int:
    count = file.whole("VEHICLES")
    if listed:
        section = file.sections[listed[0]]
        count = len(section.rows) if count is None else count
        if count > MOST_LISTED_VEHICLES:
            file.source.refuse(section.heading, f"{count:,} vehicles are too many to list")
    if count is not None:
        return min(count, MOST_LISTED_VEHICLES)
    in_name = re.search(r"-k(\d{1,5})\b", instance.name)
    if in_name and not instance.name.startswith(FREE_FLEETS):
        return int(in_name[1])
    if "TSP" in file.text("TYPE").upper():
        return 1
    timed = "max_duration" in terms or "end" in terms or any(client.window for client in instance.clients)
    return len(instance.depots) * free_fleet(instance.clients, terms.get("capacity"), timed)


def _read_vehicle_section(
    file: Sections, name: str, fleet: list[Vehicle], instance: Instance, nodes: dict[str, Node]
) -> None:
    source, section = file.source, file.sections[name]
    if len(section.rows) != len(fleet):
        source.note(section.heading, f"{name}_SECTION has {len(section.rows)} rows for {len(fleet)} vehicles")
    seen = set()
    for line, cells in file.rows(name, *(() if name == "VEHICLES_ALLOWED_CLIENTS" else (2,))):
        number = source.whole(line, cells[0], "the vehicle number")
        if not 1 <= number <= len(fleet) or number in seen:
            source.note(line, f"vehicles are numbered 1 to {len(fleet)}, each once, but here is {number}")
            continue
        seen.add(number)
        vehicle = fleet[number - 1]
        if name in VEHICLE_TERMS:
            vehicle.terms[VEHICLE_TERMS[name]] = source.number(line, cells[1], name)
        elif name == "VEHICLES_ALLOWED_CLIENTS":
            found = (_find(file, nodes, line, cell) for cell in cells[1:])
            vehicle.clients = frozenset(node.id for node in found if node)
        elif depot := _find(file, nodes, line, cells[1]):
            vehicle.depot = depot
            if depot not in instance.depots:
                source.note(line, f"node {depot.id} is not in DEPOT_SECTION")


def _read_travel(file: Sections, instance: Instance, listed: list[str]) -> None:
    source, nodes = file.source, instance.depots + instance.clients
    explicit = "EDGE_WEIGHT" in file.sections
    kind = file.text("EDGE_WEIGHT_TYPE").upper() or ("EXPLICIT" if explicit else "EUC_2D")
    line = file.keys.get("EDGE_WEIGHT_TYPE")
    if kind != "EXPLICIT" and kind not in WAYS:
        source.refuse(line, f"EDGE_WEIGHT_TYPE {kind} is not supported, only EXPLICIT, {', '.join(WAYS)}")
    needed = "EDGE_WEIGHT" if kind == "EXPLICIT" else "NODE_COORD"
    if needed not in file.sections:
        source.refuse(line, f"EDGE_WEIGHT_TYPE {kind} needs the {needed}_SECTION, which is missing")
    if kind != "EXPLICIT":
        instance.rounding = _rounding(file, kind, any(node.window for node in nodes))
        return
    row = {node: index for index, node in enumerate(listed)}
    order = [row[node.id] for node in nodes]
    instance.legs = file.matrix(len(nodes))[np.ix_(order, order)]
    unit = file.text("EDGE_WEIGHT_UNIT_OF_MEASUREMENT").lower()
    if unit not in ("", "distance", "km", "sec"):
        source.refuse(file.keys["EDGE_WEIGHT_UNIT_OF_MEASUREMENT"], f"unknown unit {unit!r}: use km or sec")
    instance.on_globe = unit in ("km", "sec") and all(
        node.point and abs(node.point[0]) <= 90 and abs(node.point[1]) <= 180 for node in nodes
    )
    if unit == "sec":
        instance.legs /= 60
        instance.legs_are = "minutes"
        for node in nodes:
            node.service /= 60
            node.window = node.window and (node.window[0] / 60, node.window[1] / 60)
        for vehicle in instance.vehicles:
            # A minute on the road costs 1.
            vehicle.terms["cost_per_driving_hour"] = 60 * vehicle.terms.get("cost_per_km", 1)
            vehicle.terms["cost_per_km"] = 0
            if "max_duration" in vehicle.terms:
                vehicle.terms["max_duration"] /= 60


def _rounding(file: Sections, kind: str, timed: bool) -> Rounding:
    if scale := file.whole("SCALE"):
        decimals = round(math.log10(scale))
        if scale != 10**decimals or decimals > 9:
            file.source.note(file.keys["SCALE"], "SCALE must be a power of ten, up to a billion")
        return Rounding(WAYS[kind], min(decimals, 9))
    if kind == "EXACT_2D":
        return UNROUNDED
    if kind == "EUC_2D" and file.text("TYPE").upper() in ("SDVRPTW", "MDVRPTW", "HFVRP"):
        return Rounding("nearest", 3)
    return Rounding("truncate", 1) if kind == "EUC_2D" and timed else Rounding(WAYS[kind])
