"""The far end of `Pool`: calls come on standard input, and results go to standard output."""

import gc
import os
import pickle
import queue
import threading
from typing import IO

from .._core import GazecoreError


def serve() -> None:
    # The pipes are moved out of the way of any library that prints or reads.
    calls, results = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(nothing, 1)
    waiting = queue.SimpleQueue[bytes]()
    threading.Thread(target=_listen, args=(calls, waiting), daemon=True).start()
    gc.disable()  # the first call imports much, and none of that is garbage
    while True:
        function, argument = pickle.loads(waiting.get())
        try:
            result = pickle.dumps(function(argument))
        except GazecoreError as error:
            result = pickle.dumps(error)
        try:
            results.write(result)
            results.flush()
        except OSError:
            os._exit(1)
        if not gc.isenabled():
            gc.freeze()
            gc.enable()


def _listen(calls: IO[bytes], waiting: queue.SimpleQueue[bytes]) -> None:
    """The pipe closes when the parent dies, and no worker may go on writing after that."""
    try:
        while True:
            waiting.put(pickle.load(calls))
    finally:
        os._exit(1)
