"""Signals only set a flag, so that they end a run where it waits and never inside a clean-up."""
import signal

from .job import Interrupted

_received: list[int] = []


def watch() -> None:
    numbers = [signal.SIGINT, signal.SIGTERM]
    # nohup leaves it ignored, and Windows has none.
    if hasattr(signal, 'SIGHUP') and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    for number in numbers:
        signal.signal(number, lambda received, frame: _received.append(received))


def check() -> None:
    if _received:
        name = signal.Signals(_received[0]).name
        raise Interrupted(f'The run was interrupted by {name}, and wrote nothing.')
