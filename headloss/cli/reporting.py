"""Print what one of the public functions returned."""

import sys
from collections.abc import Iterable

from headloss.common.reports import Report

from .terminal import print_json, tell, width_of


def print_report(report: Report, json: bool = False, verbose: bool = False) -> int:
    """Returns the exit status."""
    if json:
        print_json(report.as_dict())
    else:
        print(report.text(width_of(sys.stdout), verbose=verbose))
    return int(not report)


def tell_of_kept(paths: Iterable[str]) -> None:
    for path in paths:
        tell(f"note: a file that had been edited is kept as {path}")
