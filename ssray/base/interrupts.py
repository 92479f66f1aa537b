"""Ctrl-C, SIGTERM and a closed terminal end a command within seconds, whatever it is doing."""

import contextlib
import os
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any

STATUS = 130
_SIGNALS = [signal.SIGINT, signal.SIGTERM]
if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # not nohup
    _SIGNALS.append(signal.SIGHUP)
_GRACE_SECONDS = 3.0
_seen: list[int] = []
_last_acts: list[Callable[[], object]] = []


def requested() -> bool:
    return bool(_seen)


def raise_if_interrupt(error: BaseException | None) -> None:
    """An interrupt that lands in a compiled kernel comes out as the cause of a SystemError."""
    while isinstance(error, SystemError):
        error = error.__cause__ or error.__context__
        if isinstance(error, KeyboardInterrupt):
            raise KeyboardInterrupt from None


@contextlib.contextmanager
def unmasked() -> Iterator[None]:
    try:
        yield
    except SystemError as error:
        raise_if_interrupt(error)
        raise


@contextlib.contextmanager
def last_act(act: Callable[[], object]) -> Iterator[None]:
    """What to do if the command has to be ended by force while inside this."""
    _last_acts.append(act)
    try:
        yield
    finally:
        _last_acts.remove(act)


@contextlib.contextmanager
def held_back() -> Iterator[None]:
    """For what would leave processes behind if it were half done."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: caught.append(number))
        for number in _SIGNALS
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler or signal.SIG_DFL)
        if caught:
            signal.raise_signal(caught[0])


@contextlib.contextmanager
def blocked_in_children() -> Iterator[None]:
    """A process started inside this does not hear these signals, and nor do its descendants."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def unblock() -> None:
    """For such a descendant, whose own children must be able to be terminated."""
    if hasattr(signal, "pthread_sigmask"):  # Ctrl-C stays blocked, as Ray has it
        signal.pthread_sigmask(signal.SIG_UNBLOCK, set(_SIGNALS) - {signal.SIGINT})


def _watch(signals: socket.socket, arrived: threading.Event, finished: threading.Event) -> None:
    """Python runs a handler only between its own steps, and a kernel can take minutes."""
    while (number := signals.recv(1)) and number[0] not in _SIGNALS:
        pass
    arrived.set()
    if not finished.wait(_GRACE_SECONDS):
        for act in reversed(list(_last_acts)):
            with contextlib.suppress(Exception):
                act()
        with contextlib.suppress(OSError):  # the terminal may be gone
            print("Interrupted.", file=sys.stderr, flush=True)
        os._exit(STATUS)


@contextlib.contextmanager
def promptly() -> Iterator[None]:
    """Inside this, these signals raise KeyboardInterrupt, once, and nothing else comes of them."""
    _seen.clear()

    def interrupt(number: int, frame: Any) -> None:
        _seen.append(number)
        if len(_seen) == 1:
            raise KeyboardInterrupt

    def unless_interrupt(unraisable: Any) -> None:
        if not _seen:
            hook(unraisable)

    def unless_arrived(failure: threading.ExceptHookArgs) -> None:
        if not arrived.is_set():  # even one that is held back may have ended Ray under a thread
            thread_hook(failure)

    listener, speaker = socket.socketpair()
    speaker.setblocking(False)
    arrived, finished = threading.Event(), threading.Event()
    watcher = threading.Thread(target=_watch, args=(listener, arrived, finished), daemon=True)
    watcher.start()
    hook, sys.unraisablehook = sys.unraisablehook, unless_interrupt
    thread_hook, threading.excepthook = threading.excepthook, unless_arrived
    wakeup = signal.set_wakeup_fd(speaker.fileno())
    handlers = {number: signal.signal(number, interrupt) for number in _SIGNALS}
    try:
        yield
    except Exception:
        if _seen:  # a library has made something else of it
            raise KeyboardInterrupt from None
        raise
    finally:
        finished.set()
        signal.set_wakeup_fd(wakeup)
        speaker.close()
        watcher.join()
        listener.close()
        sys.unraisablehook, threading.excepthook = hook, thread_hook
        for number, handler in handlers.items():
            signal.signal(number, handler or signal.SIG_DFL)
