"""The `headloss` command. Only the chosen command's module is imported, to start quickly."""

import argparse
import importlib
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from headloss import __version__
from headloss.common.errors import HeadlossError
from headloss.common.reads import one_run

COMMANDS = {
    "list": "list the built-in models",
    "show": "show a model's inputs, equations and limits",
    "calc": "calculate one case, or a table of them",
    "solve": "find the input that gives a wanted output",
    "verify": "check models against references, and kernels against the oracle",
    "prove": "prove a bound on the kernels' error, for every input in range",
    "audit": "look for what is wrong with a model's equations",
    "compare": "check someone else's code against a model, or its own docstrings",
    "generate": "write kernels for another project, with a self-test and certificate",
    "docs": "write the handbook",
    "new": "start a model of your own",
}
_MODELS = "MODEL is a built-in name, path/to/file.py[:name] or a line as CSV or workbook."
_EXIT = "Exit status: 0 fine, 1 a check failed, 2 bad input."


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        _tell(f"{message} (see {self.prog} --help)")
        self.exit(2)


class _Help(argparse.HelpFormatter):
    def _split_lines(self, text: str, width: int) -> list[str]:
        from headloss.common.wrapping import wrapped

        return wrapped(text, width)  # argparse would also break at a hyphen, as in --table

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        return "\n".join(indent + line for line in self._split_lines(text, width - len(indent)))


def _tell(message: object) -> None:
    from .terminal import tell

    tell(f"headloss: {message}")


def _dispatch(arguments: Sequence[str]) -> int:
    if arguments and arguments[0] in COMMANDS:
        name = arguments[0]
        command = importlib.import_module(f"{__package__}.{name}")
        about = COMMANDS[name][0].upper() + COMMANDS[name][1:]
        parser = _Parser(
            prog=f"headloss {name}",
            description=f"{about}. {_MODELS}",
            epilog=_EXIT,
            allow_abbrev=False,
            formatter_class=_Help,
        )
        command.add_arguments(parser)
        return int(command.run(parser.parse_intermixed_args(arguments[1:])))
    listing = "\n".join(f"  {name:<10}{about}" for name, about in COMMANDS.items())
    parser = _Parser(
        prog="headloss",
        usage="headloss COMMAND ...",
        description=(
            "Hydraulic-loss equations: calculated, verified, audited "
            f"and exported.\n\ncommands:\n{listing}"
        ),
        epilog=f"{_MODELS}\n{_EXIT}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"headloss {__version__}")
    if arguments and not arguments[0].startswith("-"):
        from headloss.symbolic.definition.structure import unknown_name

        raise unknown_name("command", arguments[0], COMMANDS)
    parser.parse_args(arguments)
    parser.print_help()
    return 0


def _terminate(number: int, frame: object) -> NoReturn:
    raise SystemExit(128 + number)  # unwinds, so that no half-written file is left


def run(arguments: Sequence[str]) -> int:
    """The exit status. Messages go to stderr; a traceback only with HEADLOSS_DEBUG set."""
    try:
        with warnings.catch_warnings(), one_run():
            warnings.showwarning = lambda message, *_: _tell(message)
            status = _dispatch(arguments)
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except Exception as error:
        if os.environ.get("HEADLOSS_DEBUG"):
            raise
        expected = isinstance(error, HeadlossError | OSError)
        kind = (
            ""
            if expected
            else f"internal error (HEADLOSS_DEBUG=1 shows where): {type(error).__name__}: "
        )
        _tell(f"{kind}{error}")
        return 2


def main() -> NoReturn:
    signal.signal(signal.SIGTERM, _terminate)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    sys.exit(run(sys.argv[1:]))
