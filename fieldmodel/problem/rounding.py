"""How legs are rounded, as the public benchmark sets do."""

import re
from typing import Any, NamedTuple

import numpy as np

from fieldmodel.errors import InputError

ALIASES = {"exact": "none", "dimacs": "truncate-1"}
WAYS = {
    "nearest": "nearest",
    "round": "nearest",
    "truncate": "truncate",
    "trunc": "truncate",
    "floor": "truncate",
    "down": "truncate",
    "up": "up",
    "ceil": "up",
}
SLACK = 1e-9
"""Keeps a leg of exactly 2.3, which floats hold as 2.2999..., from being cut to 2.2."""


class Rounding(NamedTuple):
    way: str
    decimals: int = 0

    def __str__(self) -> str:
        return f"{self.way}-{self.decimals}" if self.decimals else self.way

    @property
    def steps(self) -> float:
        """In one unit. None are 0."""
        return 0.0 if self.way == "none" else 10.0**self.decimals

    @property
    def shift(self) -> float:
        """The part of a step that is added before rounding down."""
        return {"up": 1 - SLACK, "nearest": 0.5 + SLACK}.get(self.way, SLACK)

    def apply(self, legs: np.ndarray) -> np.ndarray:
        return rounded(legs, self.steps, self.shift)


def rounded(legs: np.ndarray, steps: float, shift: float) -> np.ndarray:
    return np.floor(legs * steps + shift) / steps if steps else legs


UNROUNDED = Rounding("none")


def parse_rounding(name: Any) -> Rounding:
    spelling = "none" if name is None else str(name).strip().lower()
    spelling = ALIASES.get(spelling, spelling)
    if spelling == "none":
        return UNROUNDED
    parts = re.fullmatch(r"([a-z]+)[-_]?([0-6])?", spelling)
    if not parts or parts[1] not in WAYS:
        raise InputError(
            f"unknown rounding {name!r}: use none, nearest, truncate or up, "
            "and add the decimals to keep if any, as in truncate-1"
        )
    return Rounding(WAYS[parts[1]], int(parts[2] or 0))
