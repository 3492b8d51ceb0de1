"""Starting, watching and stopping solves, and accepting what they propose."""

import asyncio
import time
from typing import Annotated, Any

from fastapi import APIRouter, Query
from starlette.concurrency import run_in_threadpool

from fieldplan.server import answers, requests
from fieldplan.server.routes.shared import REFUSALS, Id, Served

POLL_SECONDS = 0.01
router = APIRouter(prefix="/api", tags=["Solves"], responses=REFUSALS)
Wait = Annotated[float, Query(ge=0, le=60, description="Wait up to so many seconds for it to end.")]


@router.post("/problems/{problem}/solves", status_code=202, response_model=answers.Solve)
def start_solve(problem: Id, asked: requests.Solve, service: Served) -> Any:
    """Plan, or replan. The plan becomes the next version, unless `review` is set or another came first."""
    return service.solves.start(problem, asked)


@router.get("/solves/{solve}", response_model=answers.Solve)
async def watch_solve(solve: Id, service: Served, wait: Wait = 0) -> Any:
    """Its state, and the cost of its best plan so far."""
    ends = time.monotonic() + wait
    while service.solves.is_unfinished(solve) and time.monotonic() < ends:
        await asyncio.sleep(POLL_SECONDS)
    return await run_in_threadpool(service.solves.get, solve)


@router.post("/solves/{solve}/cancel", response_model=answers.Solve)
def cancel_solve(solve: Id, service: Served) -> Any:
    """One that is queued is dropped. One that is running ends soon, with its best plan so far."""
    return service.solves.stop(solve)


@router.post("/solves/{solve}/accept", response_model=answers.Version)
def accept_solve(solve: Id, service: Served) -> Any:
    """Make its proposal the next version. That is refused if the problem has had another since it began."""
    return service.solves.accept(solve)


@router.post("/solves/{solve}/discard", response_model=answers.Solve)
def discard_solve(solve: Id, service: Served) -> Any:
    return service.solves.discard(solve)
