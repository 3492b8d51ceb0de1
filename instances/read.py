"""From files to a problem."""

import csv
import json
import os
import re
from pathlib import Path
from typing import Any

from fieldmodel.problem import Problem


def read(*inputs: str | os.PathLike[str], **options: Any) -> Problem:
    """Read a problem JSON file, or a folder of CSV files."""
    paths = [p for given in map(Path, inputs) for p in (sorted(given.iterdir()) if given.is_dir() else [given])]
    if paths[0].read_bytes().lstrip().startswith(b"{"):
        return Problem(**json.loads(paths[0].read_bytes()))
    data: dict[str, Any] = {"places": []}
    for path in paths:
        header, *rows = csv.reader(path.read_text("utf-8").splitlines())
        if path.stem == "minutes":
            data["travel"] = {"minutes": [[float(cell) for cell in row[1:]] for row in rows]}
            continue
        for row in rows:
            item = {key: _value(key, cell) for key, cell in zip(header, row, strict=True) if cell}
            if path.stem != "places" and "lat" in item:
                data["places"].append({"id": item["id"], "lat": item.pop("lat"), "lon": item.pop("lon")})
                item["place" if path.stem == "jobs" else "start"] = item["id"]
            data.setdefault(path.stem, []).append(item)
    return Problem(**data)


def _value(key: str, cell: str) -> Any:
    times = [int(hours) * 60 + int(minutes) for hours, minutes in re.findall(r"(\d+):(\d\d)", cell)]
    if key in ("windows", "shifts"):
        return list(zip(times[::2], times[1::2], strict=True))
    if key == "breaks":
        return [{"duration": float(cell.split("@")[0]), "window": times}]
    if key == "skills":
        return {part.split(":")[0]: float(f"{part}:1".split(":")[1]) for part in cell.split(";")}
    return cell if key in ("id", "place", "start") else float(cell)
