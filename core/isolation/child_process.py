"""The life of a solver's process: its start, its pipes, its log, and an end that leaves nothing behind."""

import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import weakref
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import UnavailableError
from ..runtime.text import printable

# A fresh interpreter, not multiprocessing, which would run the user's script again.
_START = "import sys; sys.path[:] = sys.argv[1:]; from diaby.core.isolation.child_main import serve; serve()"

# If we are killed, the guard's input closes and it tidies up. A thread in the child could not: a solver may hold the
# interpreter's lock for ever.
_GUARD = 'read -r line; kill -s KILL -- "-$1"; rm -rf -- "$2"'

_SECONDS_TO_DIE = 1  # for the exit code of a process whose pipe has closed
_SECONDS_FOR_TASKKILL = 5  # it normally takes a fraction of a second, but may never return
_KEPT_OUTPUT = 1000  # characters of the log, enough to hold its last line
_QUOTED_OUTPUT = 200  # characters of that line that go into a message


@dataclass
class Reply:
    """The answer to one request, filled in by another thread."""

    ready: threading.Event = field(default_factory=threading.Event)
    arrived: bool = False  # false when ready if the process ended instead
    value: object = None


class ChildProcess:
    """A Python process in a session of its own, out of reach of the terminal's Ctrl-C, with a private folder."""

    def __init__(self) -> None:
        self.killed = False
        self._last_words = ""
        self._lock = threading.Lock()
        try:
            with ExitStack() as undo:
                self._start(undo)
                self._end = weakref.finalize(self, _undo_if_ours, undo.pop_all(), os.getpid())
        except OSError as error:
            raise UnavailableError(f"cannot start the solver's process: {error}") from None

    def _start(self, undo: ExitStack) -> None:
        folder = tempfile.mkdtemp(prefix="diaby-")
        undo.callback(shutil.rmtree, folder, ignore_errors=True)
        log = Path(folder, "solver.log")
        self._log = undo.enter_context(log.open("a+", encoding="utf-8", errors="replace"))
        with log.open("ab") as output:
            self._process = subprocess.Popen(
                [sys.executable, "-u", "-c", _START, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=output,
                env=os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), folder),
                start_new_session=True,
            )
        undo.callback(_kill, self._process)
        if os.name == "posix":
            guard = subprocess.Popen(
                ["/bin/sh", "-c", _GUARD, "diaby-guard", str(self._process.pid), folder],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
            undo.callback(_kill, guard)

    def ask(self, request: object) -> Reply:
        """Send and receive on another thread, so that the caller can give up even halfway through a large model."""
        self._log.seek(0)
        self._log.truncate()
        self._last_words = ""
        reply = Reply()
        threading.Thread(target=self._exchange, args=(request, reply), daemon=True).start()
        return reply

    def _exchange(self, request: object, reply: Reply) -> None:
        requests = self._process.stdin
        replies = self._process.stdout
        assert requests and replies
        with suppress(Exception):  # whatever broke the exchange, the caller sees that nothing arrived
            pickle.dump(request, requests, protocol=5)
            requests.flush()
            reply.value = pickle.load(replies)
            reply.arrived = True
        reply.ready.set()

    def relay_log(self, show: bool) -> None:
        """Read what the process has written since the last call, and copy it to our standard error if asked."""
        with self._lock:
            text = "" if self.killed else self._log.read()
        self._last_words = (self._last_words + text)[-_KEPT_OUTPUT:]
        if show and text:
            print(text, end="", file=sys.stderr, flush=True)

    def cause_of_death(self) -> str:
        """How the process ended, and its last line of output, to follow the words "its process"."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_SECONDS_TO_DIE)
        code = self._process.returncode
        if code is None:
            cause = "stopped answering"
        elif code >= 0:
            cause = f"exited with code {code}"
        elif code == -signal.SIGKILL:
            cause = "was killed, perhaps for lack of memory"
        else:
            cause = f"ended on signal {-code} ({signal.strsignal(-code)})"
        last_line = self._last_words.strip().rpartition("\n")[2]
        if not last_line:
            return cause
        return f"{cause}; its last output was: {printable(last_line[-_QUOTED_OUTPUT:])}"

    def kill(self) -> None:
        """End the process and all that it started, and remove its folder."""
        with self._lock:
            self.killed = True
            self._end()


def _undo_if_ours(undo: ExitStack, owner: int) -> None:
    if os.getpid() == owner:  # a fork of this process must leave our child alone
        undo.close()


def _kill(process: subprocess.Popen[bytes]) -> None:
    """End a process and all that it started."""
    with suppress(OSError):
        if os.name == "posix":
            os.killpg(process.pid, signal.SIGKILL)
        else:
            _kill_on_windows(process)
    process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()


def _kill_on_windows(process: subprocess.Popen[bytes]) -> None:
    # No pipes: after a timeout, `run` would wait for whatever still holds them.
    with suppress(OSError, subprocess.TimeoutExpired):
        subprocess.run(
            ["taskkill", "/F", "/T", "/PID", str(process.pid)],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            timeout=_SECONDS_FOR_TASKKILL,
        )
    process.kill()  # if taskkill failed, at least the solver's own process ends
