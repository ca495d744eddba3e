"""Ctrl-C, and the signals with which a job scheduler or a closed terminal ends a process, as one kind of interrupt."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

_TERMINATIONS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_SIGNAL_EXIT_BASE = 128  # shells report a process that a signal ended as this plus the signal's number

_termination: int | None = None  # the signal that `_act_as_ctrl_c` has received
_on_interrupt: Callable[[], None] | None = None  # that of the `catching_interrupts` block that is open


def treat_terminations_as_ctrl_c() -> None:
    """For the rest of this process, SIGTERM and SIGHUP raise KeyboardInterrupt. It is for a program's `main`.

    A signal that is ignored, as SIGHUP is under `nohup`, stays so.
    """
    for number in _TERMINATIONS:
        if signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, _act_as_ctrl_c)


def interrupt_exit_code() -> int:
    """The exit code of a program that was interrupted: 130 for Ctrl-C, 143 for SIGTERM and 129 for SIGHUP."""
    return _SIGNAL_EXIT_BASE + (_termination or signal.SIGINT)


def was_terminated() -> bool:
    """Whether SIGTERM or SIGHUP has come since `treat_terminations_as_ctrl_c`."""
    return _termination is not None


@contextmanager
def catching_interrupts(on_interrupt: Callable[[], None]) -> Iterator[None]:
    """Within the block, Ctrl-C, SIGTERM and SIGHUP call `on_interrupt`, so that work can be wound up and saved.

    A SIGTERM or SIGHUP that would have ended the process still does, when the block is over. Signals that the
    program handles or ignores are left to it. Off the main thread, or inside another such block, nothing changes.
    """
    global _on_interrupt
    if threading.current_thread() is not threading.main_thread() or _on_interrupt is not None:
        yield
        return
    postponed: list[int] = []

    def handle(number: int, _: FrameType | None) -> None:
        if number != signal.SIGINT:
            postponed.append(number)
        on_interrupt()

    defaults = {signal.SIGINT: signal.default_int_handler, **dict.fromkeys(_TERMINATIONS, signal.SIG_DFL)}
    replaced = {number: default for number, default in defaults.items() if signal.getsignal(number) is default}
    try:
        _on_interrupt = on_interrupt
        for number in replaced:
            signal.signal(number, handle)
        yield
    finally:
        _on_interrupt = None
        for number, default in replaced.items():
            signal.signal(number, default)
        if postponed:
            signal.raise_signal(postponed[0])


def _act_as_ctrl_c(number: int, frame: FrameType | None) -> None:
    global _termination
    if _termination is not None:
        return  # a terminal that closes sends SIGHUP twice, and the second must not cut the tidying short
    _termination = number
    ctrl_c_handler = signal.getsignal(signal.SIGINT)
    if _on_interrupt is not None:
        _on_interrupt()
    elif callable(ctrl_c_handler):
        ctrl_c_handler(signal.SIGINT, frame)
    else:  # a background job ignores Ctrl-C
        raise KeyboardInterrupt
