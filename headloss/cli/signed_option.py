"""`--signed` and `--inverse`."""

from argparse import ArgumentParser, Namespace

from headloss.symbolic.signed.forms import Signed


def add_signed(parser: ArgumentParser) -> None:
    parser.add_argument("--signed", action="store_true", help="take a flow Q of either sign")
    parser.add_argument("--inverse", action="store_true", help="signed, and give Q from dP")


def signed_in(options: Namespace) -> Signed:
    return "inverse" if options.inverse else bool(options.signed)
