"""A checksummed store in the user's cache folder. It can only ever save time.

Entries are replaced atomically. One that is damaged reads as missing, and a folder that cannot be
written to stores nothing.
"""

import contextlib
import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import cast, TypeVar

import platformdirs

Kept = TypeVar("Kept")
_DIGEST_SIZE = hashlib.sha256().digest_size


def folder() -> Path:
    return Path(os.environ.get("HEADLOSS_CACHE") or platformdirs.user_cache_dir("headloss"))


def key_for(*parts: str | bytes) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _digest(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()


def read(key: str) -> bytes | None:
    try:
        entry = (folder() / key).read_bytes()
    except OSError:
        return None
    digest, content = entry[:_DIGEST_SIZE], entry[_DIGEST_SIZE:]
    return content if digest == _digest(key, content) else None


def write(key: str, content: bytes) -> None:
    with contextlib.suppress(OSError):
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        handle, partial = tempfile.mkstemp(dir=folder(), suffix=".partial")
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(_digest(key, content) + content)
            Path(partial).replace(folder() / key)
        finally:
            Path(partial).unlink(missing_ok=True)


def remembered(key: str, make: Callable[[], Kept]) -> Kept:
    if stored := read(key):
        return cast(Kept, pickle.loads(stored))
    write(key, pickle.dumps(made := make()))
    return made


@cache
def digest_of(*packages: ModuleType) -> str:
    """Of these packages' files, where they lie, and the Python that runs them."""
    roots = [Path(str(package.__file__)).parent for package in packages]
    paths = sorted(
        p for root in roots for p in root.rglob("*.*") if p.suffix in (".py", ".toml", ".jinja")
    )
    return key_for(sys.version, *map(str, roots), *(path.read_bytes() for path in paths))
