"""Small model files, audited through the command line."""

import shlex
from pathlib import Path

PREAMBLE = """from headloss.language import *
x, y, N, u, w, K = (Quantity(name, name, name) for name in "x y N u w K".split())
model = m = Model("mine")
"""


def curve(expression, low, high, *more):
    return "\n".join([f"m.input(x); m.sample(x, {low}, {high}); m.define(K, {expression})", *more])


def audited(cli, text, options=""):
    Path("mine.py").write_text(PREAMBLE + text)
    ran = cli(f"audit mine.py --json {options}")
    (result,) = ran.json["models"]
    assert ran.status == (not result["passed"])
    return result


def findings(result, words):
    return [each for each in result["findings"] if words in f"{each['check']} {each['subject']}"]


def verdicts(result, words):
    return {each["verdict"] for each in findings(result, words)}


def calculated(cli, finding):
    """What each of its `calc` lines does."""
    return [cli("", *shlex.split(line)[1:], "--json") for line in finding["commands"]]
