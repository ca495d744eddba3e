import signal
import subprocess
import sys
import threading
from types import SimpleNamespace

import pytest

from diaby.core.runtime import stop as stopping
from diaby.core.runtime.signals import catching_interrupts
from diaby.core.runtime.stop import Stop, deadlines_paused, unless_stopped


def test_a_pause_moves_only_the_deadlines_that_it_overlaps(monkeypatch):
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)
    monkeypatch.setattr(stopping, "time", clock)
    earlier = Stop(deadline=1)
    with deadlines_paused():
        clock.now = 2
        with deadlines_paused():
            clock.now = 5
        assert not earlier
    later = Stop(deadline=7)
    assert [earlier.seconds_left(), later.seconds_left()] == pytest.approx([1, 2])
    clock.now = 6.5
    assert earlier and earlier.reason == "time" and not later


def test_work_gives_its_result_or_its_error_or_is_left_behind():
    assert unless_stopped(lambda: 7, Stop()) == 7
    with pytest.raises(ZeroDivisionError):
        unless_stopped(lambda: 1 / 0, Stop())
    release, stop = threading.Event(), Stop()
    assert unless_stopped(release.wait, stop, meanwhile=lambda: stop.ask("interrupt")) is None
    release.set()


def test_the_outermost_block_catches_ctrl_c_and_then_gives_it_back():
    caught = []
    with catching_interrupts(lambda: caught.append("outer")), catching_interrupts(lambda: caught.append("inner")):
        signal.raise_signal(signal.SIGINT)
    assert caught == ["outer"]
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize(
    ("set_up", "printed", "code"),
    [
        ("", "asked saved", -signal.SIGTERM),
        ("signal.signal(signal.SIGTERM, signal.SIG_IGN)", "saved after", 0),
        ("signal.signal(signal.SIGTERM, lambda *_: print('own'))", "own saved after", 0),
        ("signals.treat_terminations_as_ctrl_c()", "asked saved after", 0),
    ],
)
def test_sigterm_lets_the_work_be_saved_and_then_does_what_the_program_chose(set_up, printed, code):
    script = f"""
import signal
from diaby.core.runtime import signals
{set_up}
with signals.catching_interrupts(lambda: print("asked")):
    signal.raise_signal(signal.SIGTERM)
    print("saved")
print("after")
"""
    done = subprocess.run([sys.executable, "-u", "-c", script], capture_output=True, text=True)
    assert (done.stdout.split(), done.returncode) == (printed.split(), code)
