"""Keeping the garbage collector from going through a batch's many results again and again, to no purpose."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

NEW_OBJECTS = 100_000  # between collections: those of several hundred crossings


@contextmanager
def seldom_collected() -> Iterator[None]:
    """For work that leaves no large arrays in cycles. The setting is the whole process's, so it is put back after."""
    young, *older = gc.get_threshold()
    if not 0 < young < NEW_OBJECTS:  # the program has chosen so, or another thread is in here
        yield
        return
    gc.set_threshold(NEW_OBJECTS, *older)
    try:
        yield
    finally:
        gc.set_threshold(young, *older)
