"""Searches the parts on the workers of a Dask cluster. Dask runs a part again if its worker dies."""

import pickle
import sys
import threading
import time
import uuid
from typing import Any

from whacamole.models.errors import InputError, excerpt, option
from whacamole.models.protocol.fingerprint import python_version
from whacamole.search.game.problem import Problem
from whacamole.search.tracing.tracer import StartAgainError
from whacamole.search.worst_case.deterministic.checkpoint import numbering_digest
from whacamole.search.worst_case.deterministic.lemmas import Notes
from whacamole.search.worst_case.deterministic.workers import Inbox, Order, Report, Workbench

_SLICE_SECONDS = 1.0
_CONNECT_SECONDS = 10
_MOST_SEARCHES = 2


class Cluster:
    def __init__(self, address: str, most_workers: int | None, bench: Workbench, inbox: Inbox) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "A scheduler needs Dask. Install the extra with `uv sync --extra cluster` or "
                "`pip install '.[cluster]'` in a clone."
            ) from None
        self._bench, self._inbox, self._most_workers = bench, inbox, most_workers or sys.maxsize
        self._parcel = (
            uuid.uuid4().hex,
            _packed(bench.problem),
            numbering_digest(bench.problem),
            python_version(),
        )
        self._futures: set[Any] = set()
        self._size, self._counted = 0, -1.0
        try:
            if not address.strip():
                raise ValueError("it is empty")
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {excerpt(address)}: {error}. "
                "Start one with `dask scheduler`, and give the address that it prints."
            ) from None

    @property
    def size(self) -> int:
        if time.monotonic() > self._counted + 1:
            try:
                self._size = min(sum(self._client.nthreads().values()), self._most_workers)
            except Exception as error:
                raise _lost(error) from error
            self._counted = time.monotonic()
        return self._size

    def start(self, order: Order) -> None:
        notes = self._bench.lemmas.notes()
        future = self._client.submit(_work, self._parcel, order, notes, _SLICE_SECONDS, pure=False)
        # Dask cancels a task once nothing refers to its future.
        self._futures.add(future)
        future.add_done_callback(self._deliver)

    def _deliver(self, future: Any) -> None:
        try:
            report, notes = future.result()
            self._bench.lemmas.adopt(notes, replace=True)
            self._inbox.put(report)
        except BaseException as error:
            self._inbox.put(error if isinstance(error, InputError | StartAgainError) else _lost(error))
        self._futures.discard(future)

    def close(self) -> None:
        self._client.close()


def _lost(error: BaseException) -> InputError:
    return InputError(
        f"The cluster failed: {type(error).__name__}: {error}\n"
        "See that the scheduler runs and that each worker has this version of Python and of whacamole. "
        f"With {option('checkpoint')} the search can resume."
    )


def _packed(problem: Problem) -> bytes:
    from whacamole.models.protocol.shipping import packed

    try:
        return packed(problem)
    except Exception as error:
        raise problem.algorithm.error(
            f"cannot be sent to the workers: {error}. Keep open files and locks out of what it refers to."
        ) from error


_benches: dict[str, Workbench] = {}
_benches_lock = threading.Lock()


def _work(
    parcel: tuple[str, bytes, str, str], order: Order, notes: Notes, seconds: float
) -> tuple[Report, Notes]:
    """Runs on a worker, which keeps its caches from one part to the next."""
    search, packed, digest, python = parcel
    if python != python_version():
        # The parcel holds compiled code, which would crash this interpreter.
        raise InputError(
            f"A worker runs Python {python_version()}, and this program runs Python {python}. "
            f"Start the workers under Python {python}."
        )
    with _benches_lock:
        if (bench := _benches.pop(search, None)) is None:
            bench = Workbench(pickle.loads(packed))
            if numbering_digest(bench.problem) != digest:
                raise InputError(
                    "A worker plays another game. Install this version of whacamole on each one."
                )
        _benches[search] = bench
        for stale in list(_benches)[:-_MOST_SEARCHES]:
            del _benches[stale]
    bench.lemmas.adopt(notes)
    report = bench.carry_out(order, seconds, check=lambda: None)
    return report, {
        lemma: parts for lemma, parts in bench.lemmas.notes().items() if notes.get(lemma) != parts
    }
