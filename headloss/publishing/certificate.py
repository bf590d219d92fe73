"""certificate.json: what was run on a folder's very files, and what came of it."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from headloss.common.errors import InputError
from headloss.common.files import digest
from headloss.common.reads import unnoted

FILE = "certificate.json"
FORMAT = 1
STATEMENT = (
    "Errors were measured at sampled points against a 50-digit evaluation of the model's "
    "equations. They are sampled, not proved."
)
ABOUT_PROOFS = " The bounds under each model's proof are proved, for the range that it states."


def _seal(content: Mapping[str, Any]) -> str:
    return digest(
        json.dumps({k: v for k, v in content.items() if k != "seal"}, sort_keys=True).encode()
    )


def written(content: Mapping[str, Any]) -> bytes:
    """With a digest of the rest, which shows an edit by hand. It is no signature."""
    whole = {"format": FORMAT, **content}
    return (json.dumps({**whole, "seal": _seal(whole)}, indent=2, allow_nan=False) + "\n").encode()


def is_intact(content: Mapping[str, Any]) -> bool:
    return bool(content.get("seal") == _seal(content))


@unnoted()
def read(folder: Path) -> dict[str, Any] | None:
    """None if the folder has no certificate of ours."""
    try:
        content = json.loads((folder / FILE).read_bytes())
    except (OSError, ValueError):
        return None
    if (
        not isinstance(content, dict)
        or "seal" not in content
        or not isinstance(content.get("files"), dict)
    ):
        return None
    if content.get("format") != FORMAT:
        raise InputError(
            f"{folder / FILE} has format {content.get('format')!r}; "
            f"this headloss reads format {FORMAT}"
        )
    return content
