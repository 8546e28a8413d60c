"""One way to hand out work: to processes or threads on this machine, or to a Dask cluster."""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, nullcontext
from itertools import starmap
from multiprocessing import get_context, parent_process
from typing import Any

from pipeline.errors import InputError

# Calls a function with each tuple of arguments, and gives the results in that order.
Spread = Callable[[Callable[..., Any], list[tuple]], Iterator[Any]]
_ENVIRONMENT = threading.Lock()


def in_turn(function: Callable[..., Any], tasks: list[tuple]) -> Iterator[Any]:
    return starmap(function, tasks)


@contextmanager
def start_workers(
    workers: int | None, scheduler: str | None, threads: bool = False
) -> Iterator[Spread]:
    """`threads` are for work that releases the GIL: they start at once, and need no main guard."""
    if scheduler:
        with _cluster(scheduler) as spread:
            yield spread
        return
    count = min(workers or os.cpu_count() or 1, 61)  # the most that Windows allows
    starting = nullcontext if threads else _without_current_folder
    with starting():
        pool = (
            ThreadPoolExecutor(count)
            if threads
            else ProcessPoolExecutor(count, get_context("spawn"), initializer=_end_with_parent)
        )

    def locally(function: Callable[..., Any], tasks: list[tuple]) -> Iterator[Any]:
        if count == 1 or len(tasks) < 2:
            return in_turn(function, tasks)
        with starting():  # processes start as tasks are handed in
            return pool.map(function, *zip(*tasks, strict=True))

    try:
        yield locally
    except BrokenProcessPool as error:
        raise InputError(
            "A worker process ended, probably for lack of memory. Run again with fewer --workers "
            "or a smaller --tile-size."
        ) from error
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _without_current_folder() -> Iterator[None]:
    """A new Python imports from the current folder first, where a `signal.py` would be run."""
    with _ENVIRONMENT:
        before = os.environ.get("PYTHONSAFEPATH")
        os.environ["PYTHONSAFEPATH"] = "1"
        try:
            yield
        finally:
            if before is None:
                del os.environ["PYTHONSAFEPATH"]
            else:
                os.environ["PYTHONSAFEPATH"] = before


def _end_with_parent() -> None:
    """A run that is killed cannot stop its workers, so each one watches for that itself."""

    def watch() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Spread]:
    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise InputError('--scheduler needs Dask: pip install "nwo-toets[dask]"') from error
    try:
        client = Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from error

    def remotely(function: Callable[..., Any], tasks: list[tuple]) -> Iterator[Any]:
        futures = [client.submit(function, *task, pure=False) for task in tasks]
        return (future.result() for future in futures)

    with client:
        try:
            yield remotely
        except KilledWorker as error:
            raise InputError(
                "One task keeps ending Dask workers. Give them more memory, or choose a smaller "
                "--tile-size."
            ) from error
        except CancelledError as error:
            raise InputError(
                f"The Dask scheduler at {address} went away or cancelled the work. Check the "
                "cluster, and run again."
            ) from error
