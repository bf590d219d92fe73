"""The modules beside a model file. Each run of the file gets its own, as they are on disk.

They are imported into a package that lives for that run alone. So neither `sys.modules` nor a
`.pyc` file can hand one model another's, and a helper named `signal` is hidden from libraries.
"""

import builtins
import importlib.util
import itertools
import linecache
import os
import re
import sys
import threading
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import (
    EXTENSION_SUFFIXES,
    ExtensionFileLoader,
    FileFinder,
    ModuleSpec,
    SourceFileLoader,
)
from pathlib import Path
from types import ModuleType
from typing import Any

from headloss.common.errors import InputError
from headloss.symbolic.language.literals import FILES
from headloss.symbolic.language.rewriting import compiled
from headloss.symbolic.language.traps import guarded_builtins
from headloss.symbolic.models._released import FLAT_PACKAGE, is_unedited_fittings

PRIVATE_PREFIX = re.compile(r"_headloss_run_\d+\.")
_RUNS = itertools.count()
_LOCK = threading.RLock()  # sys.path is everyone's


def source_of(file: str) -> str:
    """The text of a Python file, also where an editor saved it in a way that Python refuses."""
    try:
        raw = Path(file).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the model file {file}: {error.strerror}") from None
    wide = re.match(rb"(\xff\xfe\0\0|\0\0\xfe\xff)|(\xff\xfe|\xfe\xff)|([^\0]\0)|\0[^\0]", raw)
    try:
        if wide:
            text = raw.decode(("utf-16-be", "utf-32", "utf-16", "utf-16-le")[wide.lastindex or 0])
        else:
            text = importlib.util.decode_source(raw)
    except (SyntaxError, UnicodeError):
        warnings.warn(f"{file} is not in UTF-8, and is read as Windows-1252", stacklevel=1)
        stray = raw.decode("utf-8-sig", errors="surrogateescape")  # what is UTF-8 stays so
        text = re.sub("[\udc80-\udcff]", _in_windows_1252, stray)
    return re.sub(r"\r\n?", "\n", text).rstrip("\x1a")


def _in_windows_1252(byte: re.Match[str]) -> str:
    return byte[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


class Run:
    """One run of a model file: the finder of its helpers, and their `import`."""

    def __init__(self, file: Path) -> None:
        self._file = file.resolve()
        self._path_before = list(sys.path)
        self.package = f"_headloss_run_{next(_RUNS)}"
        self.files: list[str] = []  # all that the author wrote
        self._builtins = guarded_builtins() | {"__import__": self._import, FILES: self.files}

    def execute(self, file: str, module: ModuleType) -> None:
        source = source_of(file)
        self.files.append(file)
        # Literals are looked up in the text that runs, whatever the file's size and time say.
        lines = [f"{line}\n" for line in source.split("\n")]
        linecache.cache[file] = (len(source), None, lines, file)
        vars(module)["__builtins__"] = self._builtins
        exec(compiled(source, file), vars(module))

    def folders(self) -> list[str]:
        """The model's own, and those that its author has put on `sys.path`, but no library's."""
        added = Counter(sys.path) - Counter(self._path_before)
        return [str(each) for each in added if not any(Path(each).glob("*.dist-info"))]

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        if not name.startswith(f"{self.package}."):
            return None
        found = [
            spec
            for folder in path or self.folders()
            if (spec := FileFinder(folder, (SourceFileLoader, [".py"])).find_spec(name))
        ]
        for spec in (spec for spec in found if spec.origin):
            spec.loader = self  # type: ignore[assignment]
            return spec
        return found[0] if found else None  # a folder without __init__.py

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        self.execute(str(module.__file__), module)

    def _is_helper(self, name: str, importer: str) -> bool:
        spec = None if name in ("", "headloss") else self.find_spec(f"{self.package}.{name}")
        if spec and not spec.origin:  # as in Python, a bare folder yields to what is installed
            installed = getattr(sys.modules.get(name), "__spec__", None)
            installed = installed or importlib.util.find_spec(name)
            return not (installed and installed.origin)
        itself = (self._file, Path(importer).resolve())  # fluids.py may import fluids
        file = spec and Path(str(spec.origin)).resolve()
        return bool(file and file not in itself and not is_unedited_fittings(file))

    def _import(
        self,
        name: str,
        globals: dict[str, Any] | None = None,
        locals: dict[str, Any] | None = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> ModuleType:
        importer, first = globals or {}, name.partition(".")[0]
        at_top = importer.get("__package__") in (self.package, FLAT_PACKAGE)
        if level == 0 or (level == 1 and at_top):
            wanted = [first] if first else fromlist or ()
            if all(self._is_helper(each, importer.get("__file__", "")) for each in wanted):
                full = f"{self.package}.{name}".rstrip(".")
                module = builtins.__import__(full, fromlist=fromlist)
                return module if fromlist else sys.modules[f"{self.package}.{first}"]
        if level and at_top:  # a copy of a released built-in model runs as it stands
            importer = {"__package__": FLAT_PACKAGE}
        return builtins.__import__(name, importer, locals, fromlist, level)


class _Folder(FileFinder):
    """For importlib.import_module, which goes round a run's import and looks along `sys.path`."""

    def __init__(self, folder: str, run: Run) -> None:
        super().__init__(
            folder, (ExtensionFileLoader, EXTENSION_SUFFIXES), (SourceFileLoader, [".py"])
        )
        self._run = run

    def find_spec(self, fullname: str, target: ModuleType | None = None) -> ModuleSpec | None:
        if (spec := super().find_spec(fullname, target)) and str(spec.origin).endswith(".py"):
            spec.loader = self._run  # type: ignore[assignment]
        return spec


@contextmanager
def running(file: Path) -> Iterator[tuple[Run, ModuleType]]:
    """A run, and the empty module for the model file. Nothing of either stays imported."""
    with _LOCK:
        run, before = Run(file), (list(sys.path), set(sys.modules), sys.dont_write_bytecode)
        package, module = ModuleType(run.package), ModuleType(f"{run.package}.__model__")
        package.__path__ = []
        module.__package__, module.__file__ = FLAT_PACKAGE, str(file)
        sys.modules |= {package.__name__: package, module.__name__: module}
        sys.meta_path.insert(0, run)
        # Spelt so that it differs from any entry that was there, whose finder must stay.
        sys.path.append(entry := f"{file.resolve().parent}{os.sep}")
        outer_finder = sys.path_importer_cache.get(entry)
        sys.path_importer_cache[entry] = _Folder(entry, run)
        sys.dont_write_bytecode = True
        try:
            yield run, module
        finally:
            sys.meta_path.remove(run)
            sys.path_importer_cache.pop(entry, None)
            sys.path_importer_cache |= {entry: outer_finder} if outer_finder else {}
            new, folders = sys.modules.keys() - before[1], run.folders()
            own = {name for name in new if "." not in name and _lies_in(name, folders)}
            for name in new:
                if name.partition(".")[0] in (run.package, *own):
                    del sys.modules[name]
            sys.path[:], _, sys.dont_write_bytecode = before


def _lies_in(name: str, folders: Sequence[str]) -> bool:
    module = vars(sys.modules[name]) if isinstance(sys.modules[name], ModuleType) else {}
    place = next(iter(module.get("__path__", ())), module.get("__file__"))
    return bool(place) and Path(str(place)).resolve().parent in [Path(f).resolve() for f in folders]
