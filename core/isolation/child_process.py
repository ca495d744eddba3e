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


@dataclass
class Reply:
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
        self._log = undo.enter_context(Path(folder, "solver.log").open("a+", encoding="utf-8", errors="replace"))  # noqa: SIM115
        with Path(self._log.name).open("ab") as output:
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
            command = ["/bin/sh", "-c", _GUARD, "diaby-guard", str(self._process.pid), folder]
            quiet = subprocess.DEVNULL
            guard = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, start_new_session=True)
            undo.callback(_kill, guard)

    def ask(self, request: object) -> Reply:
        """Send and receive on another thread, so that the caller can give up even halfway through a large model."""
        self._log.truncate(self._log.seek(0))
        self._last_words = ""
        reply = Reply()
        threading.Thread(target=self._exchange, args=(request, reply), daemon=True).start()
        return reply

    def _exchange(self, request: object, reply: Reply) -> None:
        requests, replies = self._process.stdin, self._process.stdout
        assert requests and replies
        with suppress(Exception):  # whatever broke the exchange, the caller sees that nothing arrived
            pickle.dump(request, requests, protocol=5)
            requests.flush()
            reply.value, reply.arrived = pickle.load(replies), True
        reply.ready.set()

    def relay_log(self, show: bool) -> None:
        """Read what the process has written since the last call, and copy it to our standard error if asked."""
        with self._lock:
            text = "" if self.killed else self._log.read()
        self._last_words = (self._last_words + text)[-1000:]
        if show and text:
            print(text, end="", file=sys.stderr, flush=True)

    def cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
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
        return f"{cause}; its last output was: {printable(last_line[-200:])}" if last_line else cause

    def kill(self) -> None:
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
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
    process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()
