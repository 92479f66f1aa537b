"""A thread that keeps Ray: its processes end with the thread that started them."""

import atexit
import contextlib
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Future

from ssray.base import interrupts
from ssray.base.sharing import Context


@contextlib.contextmanager
def on_its_own_thread(context: Context) -> Iterator[None]:
    """It is entered and left there, so it can outlive the thread that asked for it."""
    entered, left, unwanted = Future[None](), Future[None](), threading.Event()

    def keep() -> None:
        try:
            with context:
                entered.set_result(None)
                unwanted.wait()
        except BaseException as error:
            (left if entered.done() else entered).set_exception(error)
        if not left.done():
            left.set_result(None)

    def leave() -> None:
        atexit.unregister(leave)
        if not sys.is_finalizing():  # by then no other thread runs
            with interrupts.held_back():
                unwanted.set()
                left.result()

    with contextlib.ExitStack() as stack:
        with interrupts.held_back():
            threading.Thread(target=keep, name="ssray's Ray", daemon=True).start()
            stack.callback(leave)
            atexit.register(leave)  # for a session that is never left
            entered.result()
        yield
