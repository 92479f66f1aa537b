"""What runs on Ray: the batch task and the search actor, and how an experiment reaches them."""

import io
import pickle
import time
import uuid
from collections import OrderedDict
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import ray
from ray import cloudpickle
from ray.experimental import internal_kv
from threadpoolctl import ThreadpoolController

from ssray.base.stopping import Unwanted, stopping_when
from ssray.cluster.executor import Done, Searches, Worker
from ssray.runs.procedure import Order

_RETRIES = 10  # after losing a worker or a node; an error in the code is not retried
_LARGE_BYTES = 100_000
_KEPT_EXPERIMENTS = 4
_LOOK_SECONDS = 0.25
_workers: OrderedDict[str, Worker] = OrderedDict()


class Packed(NamedTuple):
    name: str
    pickled: bytes  # without its large arrays
    arrays: list[Any]  # their references in the object store


def _stored_array(place: int) -> np.ndarray:
    raise pickle.UnpicklingError("Only `unpack` knows where a packed array is.")


class StopFlag:
    """In the cluster's own store, which every node sees. `ray.cancel` can abort the driver."""

    def __init__(self, name: str) -> None:
        self._key, self._next_look = f"ssray/stop/{name}", 0.0

    def set(self) -> None:
        internal_kv._internal_kv_put(self._key, b"1")

    def is_set(self) -> bool:
        """A batch's copy looks as it starts, in case it was queued, and then only now and then."""
        if time.monotonic() < self._next_look:
            return False
        self._next_look = time.monotonic() + _LOOK_SECONDS
        return bool(internal_kv._internal_kv_exists(self._key))


def pack(thing: Any, store: Callable[[np.ndarray], Any]) -> Packed:
    arrays: list[Any] = []

    class Packer(cloudpickle.Pickler):
        def reducer_override(self, item: Any) -> Any:
            if not isinstance(item, np.ndarray) or item.nbytes < _LARGE_BYTES:
                return super().reducer_override(item)
            arrays.append(store(item))
            return _stored_array, (len(arrays) - 1,)

    stream = io.BytesIO()
    Packer(stream).dump(thing)
    return Packed(uuid.uuid4().hex, stream.getvalue(), arrays)


def unpack(packed: Packed) -> Any:
    def fetch(place: int) -> np.ndarray:
        # The object store's arrays are read-only, which would compile every kernel again.
        return np.array(ray.get(packed.arrays[place]))

    class Unpacker(pickle.Unpickler):
        def find_class(self, module: str, name: str) -> Any:
            found = super().find_class(module, name)
            return fetch if found is _stored_array else found

    return Unpacker(io.BytesIO(packed.pickled)).load()


@cache
def limit_threads() -> None:
    """For a cluster whose workers were started with more."""
    import scipy.linalg  # noqa: F401  (its BLAS has to be loaded to be limited)

    ThreadpoolController().limit(limits=1)


def load_kernels() -> None:
    """Most of what a worker's first batch would wait for."""
    import ssray.runs.replicates.simulation  # noqa: F401
    from ssray.kernels.streams import substream

    substream(0, 0)
    limit_threads()


@ray.remote(num_cpus=1, max_retries=_RETRIES)
def run_batch(shared: Packed, order: Order, flag: StopFlag) -> Done | None:
    """None if it was stopped: Ray would print an error that nobody collects."""
    if flag.is_set():
        return None
    name = shared.name
    if name not in _workers:
        limit_threads()
        _workers[name] = Worker(unpack(shared))
        while len(_workers) > _KEPT_EXPERIMENTS:
            _workers.popitem(last=False)
    _workers.move_to_end(name)
    try:
        with stopping_when(flag.is_set):
            done = _workers[name].run(order)
    except Unwanted:
        return None
    return done._replace(node=ray.get_runtime_context().get_node_id())


@ray.remote(num_cpus=1, max_retries=_RETRIES)
def run_function(function: Callable[..., Any], *arguments: Any) -> Any:
    return function(*arguments)


# It takes no CPU, so that one CPU is enough for a run. Ray rebuilds it empty if it is lost.
@ray.remote(num_cpus=0, max_restarts=-1, max_task_retries=_RETRIES)
class SearchActor(Searches):
    """It advises the searches of a run or a small sweep: a process each would cost too much."""
