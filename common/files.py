"""Write files so that a failure leaves what was there, and nothing of the user's is lost."""

import contextlib
import hashlib
import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from .errors import InputError


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _beside(path: Path, kind: str) -> Path:
    return path.with_name(f".{path.name}.{secrets.token_hex(4)}.{kind}")


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A new file that takes the place of `path` only when the block ends without an error."""
    if path.exists() and not path.is_file() and not path.is_dir():  # a pipe or a device
        with path.open("wb") as stream:
            yield stream
        return
    target = path.resolve()
    partial = _beside(target, "partial")
    try:
        with partial.open("xb") as file:
            yield file
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Into a scratch folder of our own."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def update_folder(folder: Path, files: Mapping[str, bytes], ours: Mapping[str, str]) -> list[Path]:
    """Make `files` the folder's generated content: all of them, or on any failure none.

    `ours` gives the digests of what an earlier run wrote. Any other file is never touched. One of
    ours that has been edited since is kept under a new name; those names are returned.
    """
    try:
        outgoing = _outgoing(folder, files, ours)
        return _swap(folder, files, outgoing)
    except OSError as error:
        raise InputError(
            f"cannot write {error.filename or folder}: {error.strerror or error}"
        ) from None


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
            path.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(content)
        for path, previous in spare.items():
            path.replace(previous)
        for path, partial in staged.items():
            placed.append(path)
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
