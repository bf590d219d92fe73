"""Turn generated C into a loaded library, with the machine's compiler and through the cache."""

import ctypes
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache as memoised
from functools import cached_property
from pathlib import Path

from headloss.common import cache
from headloss.common.commands import split_command, split_words

from ..targets.c.toolchain import packaged_compiler, USUAL_COMPILERS

# No -ffast-math, and no fused operation beyond those that the source spells out.
_AS_WRITTEN = ("-fno-math-errno", "-ffp-contract=off")
FLAGS = ("-std=c99", "-O2", "-fPIC", "-shared", *_AS_WRITTEN, "-DHL_QUICK_BUILD")
_FOR_THIS_CPU = (("-march=native",), ("-mcpu=native",), ())
_SHARED_HEADERS = ("math", "string", "immintrin")
_LIBRARY = "kernel" + {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")


class NoNativeKernel(Exception):
    """There is no working compiler, or its output cannot be loaded."""


@dataclass(frozen=True)
class Compiler:
    command: tuple[str, ...]  # with the flags for this CPU
    identity: str  # its predefined macros, which give its version and the CPU's features


def find_compiler() -> Compiler:
    """The one that CC names, or cc, gcc, clang or zig. HEADLOSS_CFLAGS replaces -march=native."""
    return _probe(*(os.environ.get(key) for key in ("CC", "HEADLOSS_CFLAGS", "PATH")))


@memoised
def _probe(named: str | None, flags: str | None, path: str | None) -> Compiler:
    chosen = split_command(named or "")
    candidates = [chosen] if chosen else [*([c] for c in USUAL_COMPILERS), packaged_compiler()]
    for program, *options in filter(None, candidates):
        if located := shutil.which(program, path=path):
            for cpu in _FOR_THIS_CPU if flags is None else [tuple(split_words(flags))]:
                command = (located, *options, *cpu)
                probe = _run([*command, "-E", "-dM", "-x", "c", "-"])
                # A clang that stands in for Microsoft's compiler exports nothing, and has no -lm.
                if probe.returncode == 0 and "#define _MSC_VER " not in probe.stdout:
                    macros = "\n".join(sorted(probe.stdout.splitlines()))
                    return Compiler((*command, *_precautions(macros)), macros)
    tried = " or ".join(each[0] for each in candidates if each)
    remedy = "" if chosen or candidates[-1] else "; pip install 'headloss[compiler]' brings one"
    raise NoNativeKernel(f"no working C compiler was found ({tried}){remedy}")


def _precautions(macros: str) -> list[str]:
    """On Windows, gcc keeps AVX vectors on a stack that it does not align for them."""
    at_risk = "__MINGW64__" in macros and "__AVX__" in macros and "__clang__" not in macros
    return ["-Wa,-muse-unaligned-vector-move"] if at_risk else []


def _run(command: Sequence[str], folder: str | None = None) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
        )
    except OSError as error:
        raise NoNativeKernel(f"{command[0]} could not be run: {error}") from None


class SharedHeader:
    """For many kernels in a row. Reading immintrin.h is half of gcc's work, so it is done once.

    The libraries are the same without it, and share their entries in the cache.
    """

    def __init__(self, folder: Path) -> None:
        self._path, self._lock = folder / "intrinsics.h", threading.Lock()

    @property
    def options(self) -> list[str]:
        """None where it would not help, or cannot be made."""
        with self._lock:  # the first thread makes it, while the others wait
            return self._options

    @cached_property
    def _options(self) -> list[str]:
        compiler = find_compiler()
        if "__AVX2__" not in compiler.identity or "__clang__" in compiler.identity:
            return []
        self._path.write_text("".join(f"#include <{name}.h>\n" for name in _SHARED_HEADERS))
        flags = [flag for flag in FLAGS if flag != "-shared"]
        done = _run([*compiler.command, *flags, "-x", "c-header", str(self._path)])
        return [] if done.returncode else ["-include", str(self._path)]


def library_for(files: Mapping[str, str], header: SharedHeader | None = None) -> ctypes.CDLL:
    try:
        return loaded(binary_for(files, header=header))
    except OSError as error:
        raise NoNativeKernel(f"the kernel could not be built or loaded: {error}") from None


def binary_for(
    files: Mapping[str, str], options: Sequence[str] = (), header: SharedHeader | None = None
) -> bytes:
    compiler = find_compiler()
    command = [*compiler.command, *FLAGS]
    key = cache.key_for("library", *command, *options, compiler.identity, *files, *files.values())
    if (binary := cache.read(key)) is None:
        if header and header.options:
            with suppress(NoNativeKernel):  # a quantity may be named as one of its macros
                binary = _compile([*command, *header.options], files, options)
        binary = binary or _compile(command, files, options)
        cache.write(key, binary)
    return binary


def _compile(command: list[str], files: Mapping[str, str], options: Sequence[str]) -> bytes:
    with tempfile.TemporaryDirectory(prefix="headloss-") as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        sources = [name for name in files if name.endswith(".c")]
        done = _run([*command, *sources, *options, "-o", _LIBRARY, "-lm"], folder)
        if done.returncode:
            lines = done.stderr.splitlines() or ["no message"]
            raise NoNativeKernel(
                f"{command[0]} failed: {next((x for x in lines if 'error' in x), lines[0])}"
            )
        return Path(folder, _LIBRARY).read_bytes()


def loaded(binary: bytes, kind: type[ctypes.CDLL] = ctypes.CDLL) -> ctypes.CDLL:
    """From a private copy: what is mapped is then what was checked, whatever befalls the cache."""
    try:
        return _load_copy(binary, kind, None)
    except OSError:  # the temporary folder may be mounted without the right to execute
        return _load_copy(binary, kind, cache.folder())


def _load_copy(binary: bytes, kind: type[ctypes.CDLL], parent: Path | None) -> ctypes.CDLL:
    with tempfile.TemporaryDirectory(
        prefix="headloss-", dir=parent, ignore_cleanup_errors=True
    ) as folder:
        path = Path(folder, _LIBRARY)
        path.write_bytes(binary)
        return kind(str(path))
