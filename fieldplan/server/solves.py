"""The life of a stored solve: queued, running, and then a proposal or the next version."""

import contextlib
import functools
import time
from concurrent.futures import Future

from fieldmodel.errors import InputError, Mistake
from fieldplan.dispatch.replanning.terms import read_terms
from fieldplan.engines.registry import require_engine
from fieldplan.server import requests
from fieldplan.server.config import Config
from fieldplan.server.refusals import ConflictError, NotFoundError
from fieldplan.server.store import Draft, Row, Store
from fieldplan.server.versions import Versions
from fieldplan.server.work.orders import Order, Result
from fieldplan.server.work.pool import Pool, Ticket

UNFINISHED = ("queued", "running")
MOST_ATTEMPTS = 3
"""A solve that was running each time the server ended may be what ends it."""
BARRED_PARAMS = ("customize", "sat_parameters")
"""The one is code, and the other could lift the caps on time, threads and memory."""
_TERMS = ("now", "pin_worker", "pin_time", "off_duty", "recall", "move_cost", "not_done")


def require_time_limit(seconds: float | None, config: Config, where: str) -> None:
    if seconds is not None and seconds > config.most_seconds:
        raise InputError([Mistake(f"this server allows at most {config.most_seconds:g} s", where=where)])


class Solves:
    def __init__(self, store: Store, versions: Versions, pool: Pool, config: Config) -> None:
        """It resumes those that the last server left unfinished."""
        self.store, self.versions, self.pool, self.config = store, versions, pool, config
        self._tickets: dict[str, Ticket] = {}
        for row in store.solves(*UNFINISHED):
            if row["attempts"] < MOST_ATTEMPTS:
                store.update_solve(row["id"], state="queued", message="It was resumed after a restart.")
                self._submit(row["id"], is_owed=True)
            else:
                message = f"The server ended {MOST_ATTEMPTS} times while it ran, so it was not started again."
                store.update_solve(row["id"], state="interrupted", message=message)

    def start(self, problem: str, asked: requests.Solve) -> Row:
        """What is wrong with the arguments is refused here, and not after a wait in the queue."""
        old, request = self.versions.latest(problem, asked.base), asked.model_dump(exclude_defaults=True)
        require_time_limit(asked.time_limit, self.config, "time_limit")
        if barred := [name for name in BARRED_PARAMS if name in asked.params]:
            raise InputError(Mistake("is not taken over HTTP", where=f"parameter {name}") for name in barred)
        require_engine(asked.engine)
        if asked.now is None and old.plan is not None and old.plan.now is not None:
            request["now"] = old.plan.now
        read_terms(old.problem, old.plan, **{name: request[name] for name in request.keys() & {*_TERMS}})
        with self.store.transaction():
            self._submit(solve := self.store.add_solve(problem, asked.base, request))
        return self.get(solve)

    def _submit(self, solve: str, is_owed: bool = False) -> None:
        ticket = Ticket(functools.partial(self._begin, solve))
        ticket.result.add_done_callback(functools.partial(self._finish, solve))
        with self.store.transaction():  # it cannot begin before this ends
            self.pool.submit(ticket, is_owed)
            self._tickets[solve] = ticket

    def _begin(self, solve: str) -> Order:
        with self.store.transaction():
            row = self.store.solve(solve)
            self.store.update_solve(solve, state="running", attempts=row["attempts"] + 1)
            digest, plan = self.store.texts(row["problem"], row["base"])
            problem = self.store.document(row["problem"], digest)
        arguments = {name: value for name, value in row["request"].items() if name not in ("base", "review")}
        return Order("plan", problem, arguments, self.config.most_seconds, plan)

    def _finish(self, solve: str, future: Future[Result]) -> None:
        result = future.result()
        with (
            contextlib.suppress(NotFoundError),
            self.store.transaction(),
        ):  # its problem may have been deleted
            self._tickets.pop(solve, None)
            if result.fault:
                state = "cancelled" if result.fault == "cancelled" else "failed"
                self.store.update_solve(solve, state=state, message=result.text)
                return
            figures = vars(result.final) if result.final else {}
            self.store.update_solve(
                solve, state="proposed", plan=result.text, warnings=result.warnings, **figures
            )
            if not self.store.solve(solve)["request"].get("review"):
                try:
                    self.accept(solve)
                except ConflictError:
                    message = "The problem has had a newer version since the solve began, so that one stands."
                    self.store.update_solve(solve, message=message)

    def get(self, solve: str) -> Row:
        return self._with_progress(self.store.solve(solve))

    def open_for(self, problem: str) -> list[Row]:
        return list(map(self._with_progress, self.store.solves(*UNFINISHED, "proposed", problem=problem)))

    def _with_progress(self, row: Row) -> Row:
        if (ticket := self._tickets.get(row["id"])) is None or ticket.began is None:
            return row
        return row | (vars(ticket.best) if ticket.best else {}) | {"seconds": time.monotonic() - ticket.began}

    def is_unfinished(self, solve: str) -> bool:
        return solve in self._tickets

    def stop(self, solve: str) -> Row:
        if ticket := self._tickets.get(solve):
            self.pool.stop(ticket)
        return self.get(solve)

    def accept(self, solve: str) -> Row:
        with self.store.transaction():
            row = self._proposed(solve)
            is_first = self.store.texts(row["problem"], row["base"])[1] is None
            note = "The day was planned." if is_first else "The day was replanned."
            draft = Draft(note, self.store.proposal(solve), None, row["warnings"])
            version = self.store.add_version(row["problem"], row["base"], draft)
            self.store.update_solve(solve, state="accepted", version=version["version"], plan=None)
        return version

    def discard(self, solve: str) -> Row:
        with self.store.transaction():
            self._proposed(solve)
            self.store.update_solve(solve, state="discarded")
        return self.get(solve)

    def _proposed(self, solve: str) -> Row:
        if (row := self.store.solve(solve))["state"] != "proposed":
            raise ConflictError(
                f"the solve is {row['state']}, and only a proposal can be accepted or discarded"
            )
        return row
