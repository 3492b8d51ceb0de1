"""Handing orders to local processes, to the user's executor, or to a Dask cluster."""

import contextlib
import math
import numbers
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from typing import Any

from fieldmodel.errors import InputError, Mistake
from fieldplan.experiments.comparing.orders import Order, Result
from fieldplan.experiments.comparing.processes import Pool, run_order, shared_pool

Deliver = Callable[[Order, Result], None]

ATTEMPTS = 3
"""For an order that the executor loses, as when a machine goes down."""
MOST_BYTES_IN_FLIGHT = 2**30
CONNECT_SECONDS = 10
_TLS_HINT = (
    "Dask takes the certificates from its configuration: set DASK_DISTRIBUTED__COMM__TLS__CA_FILE, "
    "DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY"
)


def dispatch_mistakes(workers: Any, executor: Any, hang_after: Any) -> Iterator[Mistake]:
    if (
        isinstance(workers, bool)
        or not isinstance(workers, numbers.Integral)
        or not 1 <= int(workers) <= 1024
    ):
        yield Mistake(f"workers must be a whole number from 1 to 1,024, not {workers!r}")
    if hasattr(executor, "get_executor"):
        yield Mistake("executor is a Dask client; pass client.get_executor(pure=False)")
    elif executor is not None and not callable(getattr(executor, "submit", None)):
        yield Mistake(f"executor must be a concurrent.futures.Executor, not {executor!r}")
    if hang_after is not None and not (isinstance(hang_after, numbers.Real) and 0 < float(hang_after) <= 1e8):
        yield Mistake(f"hang_after must be a number of seconds above 0, not {hang_after!r}")


@contextlib.contextmanager
def dispatcher(
    workers: int, executor: Executor | None
) -> Iterator[Callable[[Sequence[Order], Deliver], None]]:
    """Gives a function that carries out orders and delivers exactly one result for each, as they come."""
    if executor is not None:
        with contextlib.ExitStack() as stack:
            stack.callback(shared_pool(os.getpid()).close_idle)
            yield lambda orders, deliver: _dispatch(executor, run_order, orders, deliver)
        return
    with ThreadPoolExecutor(workers) as threads, contextlib.closing(Pool()) as pool:
        yield lambda orders, deliver: _dispatch(threads, pool.run, orders, deliver)


def _dispatch(
    executor: Executor, run: Callable[[Order], Result], orders: Sequence[Order], deliver: Deliver
) -> None:
    waiting = deque((order, 1) for order in orders)
    flying: dict[Future[Result], tuple[Order, int]] = {}
    most = math.ceil(MOST_BYTES_IN_FLIGHT / max((len(order.problem) for order in orders), default=1))
    try:
        while waiting or flying:
            while waiting and len(flying) < most:
                order, attempt = waiting.popleft()
                flying[_submit(executor, run, order)] = order, attempt
            # The timeout lets Ctrl-C in on Windows, and notices futures that were cancelled behind our back.
            wait(flying, timeout=1, return_when=FIRST_COMPLETED)
            for future in [future for future in flying if future.done()]:
                order, attempt = flying.pop(future)
                error = CancelledError("it was cancelled") if future.cancelled() else future.exception()
                if error is None:
                    deliver(order, future.result())
                elif attempt < ATTEMPTS:
                    waiting.append((order, attempt + 1))
                else:
                    deliver(
                        order,
                        Result("crashed", f"the executor lost the run: {type(error).__name__}: {error}"),
                    )
    finally:
        for future in flying:
            future.cancel()


def _submit(executor: Executor, run: Callable[[Order], Result], order: Order) -> Future[Result]:
    try:
        return executor.submit(run, order)
    except Exception as error:
        failed: Future[Result] = Future()
        failed.set_exception(error)
        return failed


@contextlib.contextmanager
def cluster(address: str | None) -> Iterator[Executor | None]:
    """An executor on the Dask scheduler at this address, or None without an address."""
    if address is None:
        yield None
        return
    with dask_client(address) as client:
        yield client.get_executor(pure=False)


@contextlib.contextmanager
def dask_client(address: str) -> Iterator[Any]:
    """It is given once the scheduler has a worker."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--cluster needs Dask: install fieldplan's `dask` extra, or `distributed`") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # each of Dask's transports fails in a way of its own
        fault = f"no Dask scheduler answers there ({str(error) or type(error).__name__})"
        if address.lower().startswith(("tls://", "wss://")):
            fault = f"no secure connection could be made ({error}). {_TLS_HINT}"
        raise InputError(f"--cluster {address}: {fault}") from None
    with contextlib.closing(client):
        try:
            client.wait_for_workers(1, timeout=6 * CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(f"--cluster {address}: the scheduler has no workers") from None
        except OSError as error:
            raise InputError(f"--cluster {address}: the connection was lost ({error})") from None
        yield client
