"""The plan: timed routes, the jobs left out, and the cost."""

from typing import Literal

from pydantic import BaseModel


class Stop(BaseModel):
    kind: Literal["start", "job", "break", "night", "end"]
    job: str | None = None
    place: str | None = None
    start: float
    end: float


class Route(BaseModel):
    worker: str
    crew: int = 0
    stops: list[Stop]


class Unassigned(BaseModel):
    job: str
    reason: str = ""
    code: str = ""


class Plan(BaseModel):
    version: Literal[1] = 1
    status: Literal["optimal", "feasible", "incomplete"] = "feasible"
    cost: float = 0
    bound: float | None = None
    routes: list[Route] = []
    unassigned: list[Unassigned] = []
