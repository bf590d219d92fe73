"""A private LibreOffice, kept running, that takes requests through files.

A Basic module in its profile serves them, so no Python needs the `uno` module.
"""

import contextlib
import itertools
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from functools import cached_property
from pathlib import Path
from xml.sax.saxutils import escape

from headloss.codegen.targets.xlsx.toolchain import Workbook
from headloss.common.errors import InputError
from headloss.common.files import write_files

Request = Sequence[object]
_PATIENCE = 120.0  # seconds
_SETTINGS = (
    ("Office.Calc/Formula/Load", "OOXMLRecalcMode", "1"),  # the stored results are read first
    ("Office.Calc/Formula/Load", "ODFRecalcMode", "1"),
    ("Office.Calc/Content/Update", "Link", "1"),  # never
    ("Office.Common/Security/Scripting", "MacroSecurityLevel", "3"),
    ("Office.Common/Security/Scripting", "BlockUntrustedRefererLinks", "true"),
    ("Office.Common/Misc", "UseOpenCL", "false"),
    ("Setup/L10N", "ooLocale", "en-US"),
    ("Setup/L10N", "ooSetupSystemLocale", "en-US"),
    ("Setup/Office", "ooSetupInstCompleted", "true"),  # or its own Basic library replaces ours
)
# Its input ends when this process does, however that happens; then it clears up.
_WATCHER = (
    "import shutil, sys, time; sys.stdin.read(); open(sys.argv[1] + '/stop', 'w').close(); "
    "time.sleep(10); shutil.rmtree(sys.argv[1])"
)
_LIBRARY = 'xmlns:library="http://openoffice.org/2000/library"'
_shared: ContextVar["Engine | None"] = ContextVar("engine", default=None)


def _profile() -> dict[str, bytes]:
    program = (Path(__file__).parent / "templates/server.bas").read_text("utf-8")
    items = "".join(
        f'<item oor:path="/org.openoffice.{path}"><prop oor:name="{key}" oor:op="fuse">'
        f"<value>{value}</value></prop></item>"
        for path, key, value in _SETTINGS
    )
    texts = {
        "registrymodifications.xcu": (
            f'<oor:items xmlns:oor="http://openoffice.org/2001/registry">{items}</oor:items>'
        ),
        "basic/script.xlc": (
            f'<library:libraries {_LIBRARY}><library:library library:name="Standard" '
            'library:link="false"/></library:libraries>'
        ),
        "basic/Standard/script.xlb": (
            f'<library:library {_LIBRARY} library:name="Standard">'
            '<library:element library:name="Server"/></library:library>'
        ),
        "basic/Standard/Server.xba": (
            '<script:module xmlns:script="http://openoffice.org/2000/script" script:name="Server" '
            f'script:language="StarBasic">{escape(program)}</script:module>'
        ),
    }
    return {f"profile/user/{name}": text.encode() for name, text in texts.items()}


class Refused(InputError):
    """LibreOffice could not do what was asked."""


class Engine:
    def __init__(self) -> None:
        tool = Workbook.tool()
        if not shutil.which(tool[0]):
            raise InputError(
                "a workbook is calculated by LibreOffice, and soffice is not on the PATH; install "
                "it, or save rows of inputs and results as a table and compare that"
            )
        self.folder = Path(tempfile.mkdtemp(prefix="headloss-")).resolve()
        self._turns = itertools.count()
        write_files(self.folder, _profile())
        profile = f"-env:UserInstallation={(self.folder / 'profile').as_uri()}"
        serve = "macro:///Standard.Server.HeadlossServe"
        self._process = subprocess.Popen(
            [*tool, profile, "--headless", "--norestore", "--nolockcheck", serve],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env={
                **os.environ,
                "HEADLOSS_EXCHANGE": self.folder.as_uri(),
                "TMPDIR": str(self.folder),
            },
            start_new_session=True,
        )
        self._watcher = subprocess.Popen(
            [sys.executable, "-I", "-S", "-c", _WATCHER, self.folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def ask(self, *requests: Request) -> list[list[str]]:
        turn = next(self._turns)
        draft, reply = self.folder / "draft", self.folder / f"reply{turn}"
        draft.write_bytes("\n".join("\t".join(map(str, each)) for each in requests).encode())
        draft.replace(self.folder / f"request{turn}")
        start = time.monotonic()
        while not (self.folder / f"done{turn}").exists():
            waited = time.monotonic() - start
            if self._process.poll() is not None:
                raise InputError("LibreOffice stopped; is its Calc part installed?")
            if waited > _PATIENCE:
                self._kill()
                raise InputError(f"LibreOffice gave no answer within {_PATIENCE:g} s")
            time.sleep(min(0.0005 + waited / 10, 0.05))
        text = reply.read_bytes().decode(errors="replace")
        for used in ("request", "reply", "done"):  # only now has it surely let go of these
            (self.folder / f"{used}{turn - 1}").unlink(missing_ok=True)
        lines = [line.split("\t") for line in text.split("\n")[:-1]]
        for line in (line for line in lines if line[0] == "failed"):
            raise Refused(f"LibreOffice failed: {line[1]}")
        return lines

    @cached_property
    def functions(self) -> frozenset[str]:
        return frozenset(line[0] for line in self.ask(["functions"]))

    def _kill(self) -> None:
        """soffice is only a launcher, so all that it started must go too."""
        if self._process.poll() is None:
            if sys.platform == "win32":
                tree = ["taskkill", "/F", "/T", "/PID", str(self._process.pid)]
                subprocess.run(tree, capture_output=True, check=False)
            else:
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()

    def close(self) -> None:
        # Ending by itself, it also removes the socket that it keeps outside the profile.
        with contextlib.suppress(OSError, subprocess.TimeoutExpired):
            (self.folder / "stop").touch()
            self._process.wait(5)
        self._kill()
        self._watcher.kill()
        self._watcher.communicate()
        shutil.rmtree(self.folder, ignore_errors=True)


@contextlib.contextmanager
def running() -> Iterator[Engine]:
    """Comparisons within one of these share its engine."""
    if engine := _shared.get():
        yield engine
        return
    with contextlib.closing(Engine()) as engine:
        token = _shared.set(engine)
        try:
            yield engine
        finally:
            _shared.reset(token)
