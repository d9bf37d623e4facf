"""Groups of crossings on Dask. It lives here so that it can never start inside QGIS's process."""

import gc
import os
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache, partial
from math import ceil
from threading import local
from typing import Any

from ..hydro.drainage.basins import Drainage
from ..hydro.drainage.sites import Listed
from ..hydro.drainage.windows.threads import neighbourhoods
from ..hydro.errors import PeakshedError
from ..hydro.io.sources.pacing import Pacing
from ..hydro.pipeline.inputs import Inputs
from ..hydro.pipeline.job import run
from ..hydro.pipeline.records import Crossing
from ..hydro.pipeline.run import Runner, Spread
from ..hydro.pipeline.stages.place import Placed
from ..hydro.terms.findings import Finding
from ..hydro.terms.progress import Progress
from .tuning import OBJECTS_BETWEEN_COLLECTIONS, ONE_HEAP, ONE_THREAD

GROUPS_PER_WORKER = 4
USUAL_GROUP = 100
CONNECT_S = 20
UNWATCHED = {"distributed.worker.profile.enabled": False, "distributed.admin.tick.interval": "1s"}

_thread = local()


@contextmanager
def cluster(workers: int | None, scheduler: str | None) -> Iterator[Spread | None]:
    """Start a cluster on this computer's loopback, or join one. With neither, the work stays in this process."""
    if workers is None and not scheduler:
        yield None
        return
    if workers is not None and not 1 <= workers <= 256:
        raise PeakshedError(f"--workers is {workers}, but must be 1 to 256.")
    try:
        from dask import config
        from distributed import Client, LocalCluster
    except ImportError:
        raise PeakshedError('--workers and --scheduler need Dask: pip install ".[dask]" in the checkout.') from None
    with ExitStack() as stack:
        environment = ONE_THREAD | {variable: value for variable, _, value in ONE_HEAP}
        stack.enter_context(config.set({"distributed.nanny.pre-spawn-environ": environment, **UNWATCHED}))
        private = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1, "memory_limit": 0}
        address = scheduler or stack.enter_context(LocalCluster(n_workers=workers, silence_logs=50, **private))
        try:
            client = stack.enter_context(Client(address, timeout=CONNECT_S))
        except (OSError, ValueError) as error:
            raise PeakshedError(f"The Dask scheduler at {scheduler} cannot be reached: {error}") from error
        if workers:
            client.run(gc.set_threshold, OBJECTS_BETWEEN_COLLECTIONS)
        yield lambda *arguments: _spread(client, workers, *arguments)


def _spread(
    client: Any,
    workers: int | None,
    sites: list[Placed],
    drainage: Drainage,
    inputs: Inputs,
    listed: Listed,
    progress: Progress,
) -> Iterator[Crossing]:
    """Dask itself runs a lost worker's groups again. One that keeps killing workers is split, down to one crossing."""
    from distributed import KilledWorker, as_completed

    land = drainage.land
    dem, options, flows = land.source.path, inputs.options, inputs.flows
    layers = {role: layer.table for role, layer in land.layers.items()}
    if workers:  # they share this computer's memory
        options = replace(options, memory_mb=land.memory_mb / workers)
    job = client.submit(tuple, [uuid.uuid4().hex, os.getcwd(), (dem, options, layers, flows), listed], pure=False)

    size = min(USUAL_GROUP, ceil(len(sites) / (GROUPS_PER_WORKER * max(len(client.nthreads()), 1))) or 1)
    groups, running, done = {}, as_completed(), 0

    def submit(group: list[Placed]) -> None:
        future = client.submit(_solve, job, group, pure=False)
        groups[future] = group
        running.add(future)

    for group in _in_groups(neighbourhoods(land, sites), size):
        submit(group)
    progress(0, "Waiting for the workers")
    for future in running:
        group = groups.pop(future)
        try:
            answers = future.result()
        except KilledWorker:
            if len(group) > 1:
                submit(group[::2])
                submit(group[1::2])
                continue
            answers = [group[0].failed(PeakshedError(Finding("workers_died")))]
        done += len(answers)
        progress(done / len(sites), "Measuring basins")
        yield from answers


def _in_groups(neighbours: list[list[Placed]], size: int) -> Iterator[list[Placed]]:
    """Groups of a size, or up to twice that to keep neighbours together, since they share their windows."""
    group: list[Placed] = []
    for near in neighbours:
        group += near
        while len(group) >= size:
            yield group[: 2 * size]
            group = group[2 * size :]
    if group:
        yield group


class SharedPacing(Pacing):
    """The pace of all of a job's workers, which their scheduler keeps."""

    def __init__(self, job: str) -> None:
        from distributed import Semaphore, get_client

        self._job, self._client = job, get_client()
        self._semaphore = cache(partial(Semaphore, 1))  # its lease lapses if a worker dies

    def lock(self, name: str) -> Any:
        return self._semaphore(f"peakshed {name}")

    def read(self, name: str) -> Any:
        return self._client.get_metadata(["peakshed", self._job, name], None)

    def write(self, name: str, value: Any) -> None:
        self._client.set_metadata(["peakshed", self._job, name], value)


def _solve(job: tuple, sites: list[Placed]) -> list[Crossing]:
    """On a worker, which keeps its runner open from one group of a job to the next."""
    token, folder, recipe, listed = job
    if getattr(_thread, "token", None) != token:
        if hasattr(_thread, "runner"):
            _thread.runner.close()
        if os.path.isdir(folder):
            os.chdir(folder)  # relative paths mean what they did where the command was given
        _thread.runner, _thread.token = Runner(*recipe), token
        _thread.runner.inputs.web.pacing = SharedPacing(token)
    return list(run(sites, _thread.runner.drainage, _thread.runner.inputs, listed))
