"""Write files so that a failure leaves what was there, and nothing of the user's is lost."""

import contextlib
import errno
import filecmp
import hashlib
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path, PurePosixPath
from typing import BinaryIO, NamedTuple

from .errors import InputError
from .reads import files_read, unnoted


class WouldLoseInput(InputError):
    """An output is a file that this run has read."""


class Displaced(NamedTuple):
    """What became of an earlier run's files."""

    kept: list[Path]  # edited ones, under their new names
    removed: list[Path]


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _beside(path: Path, kind: str) -> Path:
    return path.with_name(f".{path.name[:40]}.{secrets.token_hex(4)}.{kind}")


def _identity(path: Path) -> object:
    """The same for every link to a file and every spelling of it; None if there is no file."""
    with contextlib.suppress(OSError, ValueError):
        if path.is_file():
            status = path.stat()
            return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()
    return None


@unnoted()
def has_same_content(one: Path, other: Path) -> bool:
    with contextlib.suppress(OSError):
        return one.samefile(other) or filecmp.cmp(one, other, shallow=False)
    return False


def _spare_inputs(paths: Iterable[Path]) -> None:
    """Every file that is about to lose its content passes here."""
    existing = {key: path for path in paths if (key := _identity(path))}
    for read in sorted(files_read()) if existing else ():
        if path := existing.get(_identity(read)):
            alias = f" as {read}" * (path.absolute() != read)
            raise WouldLoseInput(
                f"{path} is read by this run{alias}, and would be lost; write to another place"
            )


@contextlib.contextmanager
def _writing(path: Path) -> Iterator[None]:
    """The system's own error would name a temporary file, or none."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


@contextlib.contextmanager
def replacing(path: Path, keeps_all: bool = False) -> Iterator[BinaryIO]:
    """A new file that takes the place of `path` only when the block ends without an error.

    It may be one that this run has read only if the caller `keeps_all` of the user's content.
    """
    if not keeps_all:
        _spare_inputs([path])
    with _writing(path):
        if path.exists() and not path.is_file():  # a pipe or a device; a folder fails here
            with path.open("wb") as stream:
                yield stream
            return
        target = Path(os.path.realpath(path))
        if target.exists() and not os.access(target, os.W_OK):  # renaming would not ask
            raise PermissionError(errno.EACCES, "it is read-only")
        partial = _beside(target, "partial")
        try:
            with partial.open("xb") as file:
                yield file
            if target.exists():
                shutil.copymode(target, partial)
            partial.replace(target)
        finally:
            with contextlib.suppress(OSError):
                partial.unlink()


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Into a scratch folder of our own."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def update_folder(folder: Path, files: Mapping[str, bytes], ours: Mapping[str, str]) -> Displaced:
    """Make `files` the folder's generated content: all of them, or on any failure none.

    `ours` gives the digests of what an earlier run wrote. Any other file is never touched. One of
    ours that has been edited since is kept under a new name.
    """
    with _writing(folder):
        with unnoted():
            outgoing = _outgoing(folder, files, ours)
            due = {folder / name: content for name, content in files.items()}
            lost = [path for path in outgoing if path.read_bytes() != due.get(path)]
        _spare_inputs(lost)
        kept = _swap(folder, files, outgoing)
    return Displaced(kept, sorted(p for p, edited in outgoing.items() if not (edited or p in due)))


def _outgoing(
    folder: Path, files: Mapping[str, bytes], ours: Mapping[str, str]
) -> dict[Path, bool]:
    """The existing files that must make way, and whether each has been edited."""
    found = {}
    for name in {*files, *ours}:
        path = folder / name
        if PurePosixPath(name).is_absolute() or not path.parent.resolve().is_relative_to(
            folder.resolve()
        ):
            raise InputError(f"{path} lies outside {folder}, so it is not ours to change")
        if not os.path.lexists(path):
            continue
        content = path.read_bytes() if path.is_file() and not path.is_symlink() else None
        unchanged = content is not None and (
            content == files.get(name) or digest(content) == ours.get(name)
        )
        if content is None or not (unchanged or name in ours):
            raise InputError(
                f"{path} was not written by headloss; move it, or choose another folder"
            )
        found[path] = not unchanged
    return found


def _swap(folder: Path, files: Mapping[str, bytes], outgoing: Mapping[Path, bool]) -> list[Path]:
    staged = {folder / name: _beside(folder / name, "partial") for name in files}
    spare = {path: _beside(path, "previous") for path in outgoing}
    placed: list[Path] = []
    try:
        for (path, partial), content in zip(staged.items(), files.values(), strict=True):
            with _writing(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                partial.write_bytes(content)
        for path, previous in spare.items():
            with _writing(path):
                path.replace(previous)
        for path, partial in staged.items():
            placed.append(path)
            with _writing(path):
                partial.replace(path)
    except BaseException:
        for path in [*placed, *staged.values()]:
            with contextlib.suppress(OSError):
                path.unlink()
        for path, previous in spare.items():
            if previous.exists():
                previous.replace(path)
        raise
    kept = []
    for path, previous in sorted(spare.items()):
        if outgoing[path]:
            names = (path.with_name(f"{path.name}.edited{n or ''}") for n in range(1000))
            kept.append(previous.replace(next(name for name in names if not os.path.lexists(name))))
        else:
            previous.unlink()
    return kept
