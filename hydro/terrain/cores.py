"""Sharing the computer's cores among threads, and running kernels on strips of a grid."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from threading import get_ident
from typing import Any, TypeVar

Item = TypeVar("Item")
Value = TypeVar("Value")

STRIP_ROWS = 128
FEW_STRIPS = 2  # not worth starting threads for

_at_work: set[int] = set()


def core_count() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def at_work() -> Iterator[None]:
    """Mark this thread as keeping a core busy, so that other threads do not count on that core."""
    _at_work.add(get_ident())
    try:
        yield
    finally:
        _at_work.discard(get_ident())


def free_cores() -> int:
    """This thread's own core, and those that no other is `at_work` on."""
    return max(core_count() - len(_at_work - {get_ident()}), 1)


def shared(
    helper: Executor, work: Callable[[Item], Value], items: deque[Item], own: Iterable[Value]
) -> Iterator[Value]:
    """This thread's `own` results, and those of `work` on some items, in any order. The queue is emptied.

    Free cores start on the first items at once. This thread takes from the other end when its own work is done.
    """
    done: deque[Value] = deque()

    def has_done(take: Callable[[], Item]) -> bool:
        try:
            item = take()
        except IndexError:
            return False
        done.append(work(item))
        return True

    def help_out() -> None:
        while has_done(items.popleft):
            pass

    helping = [helper.submit(help_out) for _ in range(min(free_cores(), len(items)) - 1)]
    try:
        yield from own
        while done or has_done(items.pop):
            yield done.popleft()
        for each in helping:
            if not each.cancel():  # one that still waits for a thread has nothing left to do
                each.result()
        yield from done
    finally:
        items.clear()  # so that the others stop if this thread does


def over_strips(work: Callable[..., Value], rows: int, *arguments: Any) -> list[Value]:
    """Call `work(*arguments, first_row, end_row)` on every strip, and list the results in order.

    These are Python threads because numba's own pool can abort the process when two QGIS tasks
    use it at once. Strips have a fixed height, so results do not depend on the number of cores.
    """
    starts, threads = range(0, rows, STRIP_ROWS), free_cores()
    if len(starts) <= FEW_STRIPS or threads == 1:
        return [work(*arguments, top, min(top + STRIP_ROWS, rows)) for top in starts]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(lambda top: work(*arguments, top, min(top + STRIP_ROWS, rows)), starts))
