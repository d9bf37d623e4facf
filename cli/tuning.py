"""Settings that suit a process which does nothing but Peakshed's work. QGIS and Python callers keep their own."""

import atexit
import ctypes
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

OBJECTS_BETWEEN_COLLECTIONS = 50_000
ONE_THREAD = {"OMP_NUM_THREADS": 1, "MKL_NUM_THREADS": 1, "OPENBLAS_NUM_THREADS": 1}
# glibc's settings for one heap that never shrinks: each one's variable, its number in malloc.h, and its value
ONE_HEAP = (("MALLOC_ARENA_MAX", -8, 1), ("MALLOC_MMAP_MAX_", -4, 0), ("MALLOC_TRIM_THRESHOLD_", -1, -1))


def spare_the_cores() -> None:
    """Our matrices are small, and numpy's idle threads would spin after each. Call this before numpy is imported."""
    if "numpy" not in sys.modules:
        for name, count in ONE_THREAD.items():
            os.environ.setdefault(name, str(count))


def reuse_memory() -> None:
    """glibc would give each large array back to the system, which must then clear every page of the next one."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        for _, setting, value in ONE_HEAP:
            mallopt(setting, value)


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """Python's collector would go through every module as it loads, and every answer, again and again."""
    atexit.register(gc.freeze)  # nor need it as the process ends
    usual = gc.get_threshold()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
