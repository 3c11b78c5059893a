"""A Dask cluster as an executor."""

import logging
import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from .._core import GazecoreError, version


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler at this address, once that has a worker."""
    try:
        import dask.config
        from dask.utils import parse_timedelta
        from distributed import Client
    except ImportError:
        raise GazecoreError(
            'a scheduler needs Dask: run pip install ".[cluster]" in a clone of gazecore'
        ) from None

    for name in ("distributed", "distributed.client"):  # each failure is reported once, by us
        logging.getLogger(name).setLevel(logging.CRITICAL)
    patience_s = parse_timedelta(dask.config.get("distributed.comm.timeouts.connect"))
    try:
        client = Client(address, set_as_default=False)
    except Exception as error:  # of many kinds, from the address, the network and the protocol
        raise GazecoreError(
            f"no Dask scheduler answers at {address} ({error or type(error).__name__})"
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=patience_s)
        except TimeoutError:
            raise GazecoreError(
                f"the scheduler at {address} has no workers; start some with: dask worker {address}"
            ) from None
        yield client


def is_client(executor: object) -> bool:
    return "distributed" in sys.modules and isinstance(executor, sys.modules["distributed"].Client)


def executor_of(client: Any) -> Executor:
    """Checks first that the scheduler and the workers can unpickle what they will be sent."""
    # A function of the standard library, since they may have nothing of ours.
    from importlib.metadata import version as installed

    versions = client.run(installed, "gazecore", on_error="return")
    versions = {f"the worker at {address}": answer for address, answer in versions.items()}
    try:
        versions["the scheduler"] = client.run_on_scheduler(installed, "gazecore")
    except ImportError as error:
        versions["the scheduler"] = error
    for place, answer in versions.items():
        # Any other error is a worker that has just died, which Dask makes up for.
        if isinstance(answer, ImportError | str) and answer != version():
            has = f"gazecore {answer}" if isinstance(answer, str) else "no gazecore"
            raise GazecoreError(f"{place} has {has}; install gazecore {version()} there")
    executor: Executor = client.get_executor(pure=False)
    return executor
