"""Running a search under a progress bar, so that Ctrl-C stops the search and not the program."""

import contextlib
import dataclasses
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from typing import TypeVar

from fieldmodel.compiler.cache import can_keep_kernels, compile_notice
from fieldmodel.engine import Progress
from fieldmodel.problem import Problem
from fieldplan.cli.guard import INTERRUPTED
from fieldplan.cli.terminal import note
from fieldplan.dispatch.planning import prepare
from fieldplan.engines.registry import engine_name
from fieldplan.engines.settings import Settings
from fieldplan.wording import counted, money

T = TypeVar("T")
Draw = Callable[[float, str], None]
"""Shows the seconds gone and the best cost."""

COMPILING = "Compiling the solver for this machine. This happens once, and takes up to a minute."
COMPILING_EACH_TIME = (
    "Compiling the solver, which takes about half a minute. No cache folder can be written, so this happens "
    "on every run: set FIELDPLAN_CACHE_DIR to a folder that can."
)
REFRESH_SECONDS = 0.1
FIRST_LINE_SECONDS = 2.0
LONGEST_SILENCE_SECONDS = 60.0
DOUBLE_PRESS_SECONDS = 0.5
"""Wrappers such as `timeout` deliver one Ctrl-C twice."""


def watch(problem: Problem, settings: Settings, work: Callable[[Settings], T], quiet: bool = False) -> T:
    """Call `work` with these settings, plus a progress callback and a cancel event that Ctrl-C sets."""
    cancel = threading.Event()
    best: list[Progress | None] = [None]
    watched = dataclasses.replace(settings, cancel=cancel, on_progress=lambda new: best.__setitem__(0, new))
    result: Future[T] = Future()

    def announce() -> None:
        if not quiet:
            note(COMPILING if can_keep_kernels() else COMPILING_EACH_TIME)

    def run() -> None:
        try:
            with compile_notice(announce):
                result.set_result(work(watched))
        except BaseException as error:
            result.set_exception(error)

    with _interrupt_quits(), compile_notice(announce):
        prepare(problem, settings)
    # Python handles signals on the main thread alone, and a native solver would keep that busy.
    with _interrupt_sets(cancel), _display(settings, quiet) as draw:
        started, told = time.monotonic(), False
        threading.Thread(target=run, daemon=True).start()
        while wait([result], REFRESH_SECONDS).not_done:
            draw(time.monotonic() - started, _standing(best[0]))
            if cancel.is_set() and not told:
                told = True
                note("Stopping with the best plan so far. Press Ctrl-C again to quit without it.")
    return result.result()


def _standing(best: Progress | None) -> str:
    if best is None:
        return "no plan yet"
    missing = f", {counted(best.missing, 'must-serve job')} left out" if best.missing else ""
    return f"best cost {money(best.cost)}{missing}"


def _quit() -> None:
    # An exception would be lost in the compiler's callbacks, or wait for a native solver's threads.
    with contextlib.suppress(OSError):
        os.write(2, (b"\x1b[?25h\n" if os.isatty(2) else b"") + b"Interrupted.\n")
    os._exit(INTERRUPTED)


def _interrupt_quits() -> contextlib.AbstractContextManager[None]:
    return _on_interrupt(_quit)


def _interrupt_sets(cancel: threading.Event) -> contextlib.AbstractContextManager[None]:
    presses: list[float] = []

    def press() -> None:
        presses.append(time.monotonic())
        if len(presses) == 1:
            cancel.set()
        elif presses[-1] - presses[0] > DOUBLE_PRESS_SECONDS:
            _quit()

    return _on_interrupt(press)


@contextlib.contextmanager
def _on_interrupt(handler: Callable[[], None]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, lambda *_: handler())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def _display(settings: Settings, quiet: bool) -> contextlib.AbstractContextManager[Draw]:
    if quiet:
        return contextlib.nullcontext(lambda seconds, standing: None)
    return _bar(settings) if sys.stderr is not None and sys.stderr.isatty() else _lines()


@contextlib.contextmanager
def _bar(settings: Settings) -> Iterator[Draw]:
    from rich import console, progress

    columns = [
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(bar_width=24),
        progress.TextColumn("{task.fields[text]}", markup=False),
    ]
    stderr = console.Console(stderr=True)
    with progress.Progress(*columns, console=stderr, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(engine_name(settings.engine), total=settings.time_limit, text="")
        yield lambda seconds, standing: bar.update(
            task, completed=seconds, text=f"{seconds:.1f} s  {standing}"
        )


@contextlib.contextmanager
def _lines() -> Iterator[Draw]:
    """For a log file: a line now and then, ever more rarely."""
    due = FIRST_LINE_SECONDS

    def draw(seconds: float, standing: str) -> None:
        nonlocal due
        if seconds >= due:
            due = seconds + min(seconds, LONGEST_SILENCE_SECONDS)
            note(f"{seconds:.0f} s: {standing}")

    yield draw
