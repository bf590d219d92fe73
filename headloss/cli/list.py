"""`headloss list`."""

from argparse import ArgumentParser, Namespace

from headloss.catalogue.opening import by_kind, load_all

from .terminal import print_columns, print_json


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(options: Namespace) -> int:
    models = load_all([])
    if options.json:
        print_json(
            [
                {
                    "name": m.name,
                    "kind": m.kind,
                    "title": m.title,
                    "inputs": list(m.input),
                    "outputs": m.outputs,
                }
                for m in models
            ]
        )
        return 0
    width = max(len(model.name) for model in models)
    for kind, members in by_kind(models).items():
        print(kind)
        print_columns(([model.name, model.title] for model in members), least=[width])
    return 0
