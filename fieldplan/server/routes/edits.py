"""Checking a plan, and changing it by hand."""

import contextlib
import tempfile
from pathlib import Path
from typing import Any

from fastapi import APIRouter

from fieldmodel.checker import Verdict
from fieldmodel.errors import InputError, Mistake, silently
from fieldplan.plans.checking import check
from fieldplan.plans.read import read_plan
from fieldplan.server import answers, requests
from fieldplan.server.routes.shared import REFUSALS, Id, Number, Raw, Served, json_body

router = APIRouter(prefix="/api/problems/{problem}", tags=["Edits"], responses=REFUSALS)


def _verdict(verdict: Verdict) -> Any:
    return vars(verdict) | {"ok": verdict.ok, "cost": verdict.cost}


@router.get("/versions/{version}/check", response_model=answers.Verdict)
def check_version(problem: Id, version: Number, service: Served) -> Any:
    """Judge the version's plan by every rule."""
    stored = service.versions.get(problem, version)
    with silently():
        return _verdict(check(stored.problem, stored.required_plan()))


@router.post("/versions/{version}/check", response_model=answers.Verdict, openapi_extra=json_body("A plan."))
def check_plan(problem: Id, version: Number, body: Raw, service: Served) -> Any:
    """Judge a plan of your own against the version's problem. Nothing is stored."""
    stored = service.versions.get(problem, version)
    with tempfile.TemporaryDirectory(prefix="fieldplan-") as folder, silently():
        (path := Path(folder, "plan.json")).write_bytes(body)
        try:
            return _verdict(check(stored.problem, read_plan(path, stored.problem)))
        except InputError as error:
            raise InputError(
                Mistake(str(own).replace(str(path), "the plan")) for own in error.mistakes
            ) from None


@router.post("/moves", response_model=answers.Moved)
def move_job(problem: Id, asked: requests.Move, service: Served) -> Any:
    """Give a job another worker or time. Unless it is a `trial`, a move that breaks a rule is refused."""
    return service.editor.move(problem, asked)


@router.post("/ready", status_code=204, include_in_schema=False)
def get_ready(problem: Id, asked: requests.TimedEdit, service: Served) -> None:
    """The board has this done ahead, so that its first drag is as quick as the others."""
    stored = service.versions.latest(problem, asked.base)
    with stored.lock, silently(), contextlib.suppress(InputError):
        stored.mover(asked.now).warm_up()


@router.post("/marks", response_model=answers.Version)
def mark_job(problem: Id, asked: requests.Mark, service: Served) -> Any:
    """Say that a job is done, late or cancelled. Later jobs are pushed back, if they all still fit."""
    return service.editor.mark(problem, asked)


@router.post("/duty", response_model=answers.Version)
def set_duty(problem: Id, asked: requests.Duty, service: Served) -> Any:
    """Take a worker off duty, or put them back on. The next replan hands on their jobs."""
    return service.editor.duty(problem, asked)


@router.post("/suggestions", response_model=answers.Suggestions)
def suggest_places(problem: Id, asked: requests.Wanted, service: Served) -> Any:
    """The cheapest ways to fit one more job in. Nothing is stored."""
    return service.editor.suggest(problem, asked)


@router.post("/bookings", response_model=answers.Version)
def book_job(problem: Id, asked: requests.Booking, service: Served) -> Any:
    """Take one of the suggestions that the same request gets."""
    return service.editor.book(problem, asked)


@router.post("/undo", response_model=answers.Version)
def undo(problem: Id, asked: requests.Restore, service: Served) -> Any:
    """Bring an earlier version back, as a new one."""
    return service.editor.restore(problem, asked)
