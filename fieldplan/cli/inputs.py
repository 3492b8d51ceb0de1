"""Reading a command's inputs."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import fieldplan

if TYPE_CHECKING:
    from fieldmodel.problem import Problem


def read_problem(inputs: list[Path], reading: dict[str, Any]) -> "Problem":
    return fieldplan.read(*inputs, **reading)
