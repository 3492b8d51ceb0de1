"""Child processes that exchange pickles with their parent over standard input and output.

They are plain processes and not `multiprocessing`'s, which would import the user's script again.
"""

import contextlib
import json
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable, Iterator
from typing import IO, Any

GONE = (EOFError, OSError, pickle.UnpicklingError)
LAST_WORDS = 300
_SERVE = """
import importlib, json, sys
sys.path[:] = json.loads(sys.argv[1])
importlib.import_module(sys.argv[2]).serve()
"""


def start_child(module: str, stderr: IO[bytes] | int) -> Any:
    """A process that runs this module's `serve()`."""
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _SERVE, json.dumps(list(map(str, sys.path))), module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=stderr,
        # Ctrl-C is for the parent, and an engine's own children end with it. Windows has its own flag.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


class Child:
    """A long-lived one, which can be ended when it hangs. Talking to one that has died raises a `GONE`."""

    def __init__(self, module: str) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self.timed_out = False
        self._process = start_child(module, self._log)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, message: Any) -> None:
        pickle.dump(message, self._process.stdin)
        self._process.stdin.flush()

    def receive(self, seconds: float) -> Any:
        """It is killed if it says nothing for so long."""

        def time_out() -> None:
            self.timed_out = True
            self.kill()

        timer = threading.Timer(seconds, time_out)
        timer.daemon = True
        timer.start()
        try:
            return pickle.load(self._process.stdout)
        finally:
            timer.cancel()

    def clear_log(self) -> None:
        self._log.seek(0)
        self._log.truncate()

    def kill(self) -> None:
        if self._process.returncode is None:
            with contextlib.suppress(OSError):
                if hasattr(os, "killpg"):
                    os.killpg(self._process.pid, signal.SIGKILL)
                self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.wait()
        for stream in (self._process.stdin, self._process.stdout, self._log):
            with contextlib.suppress(OSError):
                stream.close()

    def cause_of_death(self) -> str:
        """With its last words. If it still lives, it is killed."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
        self.kill()
        code = self._process.wait()
        self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - LAST_WORDS))
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        cause = f"exit status {code}" if code >= 0 else f"signal {-code} ({signal.strsignal(-code)})"
        return ": ".join([f"its process ended with {cause}", *lines[-1:]])


def described(error: BaseException) -> str:
    """An unexpected error in one line, for a child to tell its parent."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} ({os.path.basename(frame.filename)}, line {frame.lineno})"


def talk_to_parent() -> tuple[Iterator[Any], Callable[[Any], None]]:
    """In the child: the parent's messages until it has gone, and a function to answer with."""
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Whatever an engine reads or prints must not touch the conversation.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def messages() -> Iterator[Any]:
        while orders.peek(1):
            yield pickle.load(orders)

    def send(message: Any) -> None:
        pickle.dump(message, answers)
        answers.flush()

    return messages(), send
