"""Compiling on a second core: a child process fills the cache with the kernels that will be needed next."""

import contextlib
import pickle
import subprocess
from collections.abc import Callable, Iterator
from typing import Any

from fieldmodel.children import start_child, talk_to_parent
from fieldmodel.compiler.cache import can_keep_kernels, compile_notice

PATIENCE_SECONDS = 120


@contextlib.contextmanager
def compiling_ahead(later: Callable[[], None]) -> Iterator[None]:
    """If this block has to compile, a child calls `later` meanwhile. Its failure only costs the time."""
    children: list[Any] = []

    def start() -> None:
        with contextlib.suppress(OSError):
            if can_keep_kernels():
                children.append(child := start_child(__name__, subprocess.DEVNULL))
                pickle.dump(later, child.stdin)
                child.stdin.flush()

    try:
        with compile_notice(start):
            yield
        for child in children:
            with contextlib.suppress(OSError, subprocess.TimeoutExpired):
                child.communicate(timeout=PATIENCE_SECONDS)
    finally:
        for child in children:
            child.kill()
            with contextlib.suppress(OSError), child:
                pass


def serve() -> None:
    for later in talk_to_parent()[0]:
        later()
