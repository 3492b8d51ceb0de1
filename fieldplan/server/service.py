"""The parts of a running server, which the routes share."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass

from fieldplan.experiments.comparing.executors import dask_client
from fieldplan.server.config import Config
from fieldplan.server.database import Database
from fieldplan.server.editing import Editor
from fieldplan.server.solves import Solves
from fieldplan.server.store import Store
from fieldplan.server.versions import Versions
from fieldplan.server.work.cluster import ClusterRunner
from fieldplan.server.work.local import LocalRunner, warm_up
from fieldplan.server.work.pool import Pool


@dataclass(frozen=True)
class Service:
    config: Config
    store: Store
    versions: Versions
    editor: Editor
    pool: Pool
    solves: Solves


@contextlib.contextmanager
def running_service(config: Config) -> Iterator[Service]:
    with contextlib.ExitStack() as stack:
        store = Store(stack.enter_context(contextlib.closing(Database(config.database))))
        if config.cluster is None:
            pool = Pool([LocalRunner() for _ in range(config.workers)], config.queue, warm_up())
        else:
            client = stack.enter_context(dask_client(config.cluster))
            pool = Pool([ClusterRunner(client) for _ in range(sum(client.nthreads().values()))], config.queue)
        stack.callback(pool.close)
        versions = Versions(store)
        editor, solves = Editor(store, versions, config), Solves(store, versions, pool, config)
        yield Service(config, store, versions, editor, pool, solves)
