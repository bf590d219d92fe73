"""Gappa proves bounds for the lowered programs too, and shares nothing with our prover."""

import re
import subprocess

import pytest
from support import require_tool

from headloss.catalogue.opening import load
from headloss.codegen.lowering.lower import lower
from headloss.codegen.lowering.program import Assign
from headloss.symbolic.definition.structure import computing_order, pruned
from headloss.verification.prove.run import prove

SIGNS = {"add": "+", "sub": "-", "mul": "*", "div": "/"}


def spelt(node, prefix, rounded):
    def spell(node):
        if node.op == "name":
            return prefix + node.text
        if node.op == "number":
            return float(node.text).hex() if rounded else node.text
        if node.op == "pow":
            return power(spell(node.args[0]), int(node.args[1].text))
        text = f"({spell(node.args[0])} {SIGNS[node.op]} {spell(node.args[1])})"
        return "rnd" + text if rounded else text

    def power(base, n):
        if n % 2:
            return base if n == 1 else f"({power(base, n - 1)} * {base})"
        return f"({power(base, n // 2)} * {power(base, n // 2)})"

    return spell(node)


def script(model, output, low, high, pieces):
    """The diameters come only as the quotient beta, which stands here as one real number."""
    part = pruned(model, [output])
    steps = {s.name: s.value for s in lower(part).body if isinstance(s, Assign)}
    assert steps.pop("beta") is part.equations_for["beta"][0].expression
    lines = ["@rnd = float<ieee_64, ne>;", "k_beta = rnd(e_beta);"]
    lines += [f"k_{key} = {spelt(value, 'k_', True)};" for key, value in steps.items()]
    lines += [
        f"e_{key} = {spelt(part.equations_for[key][0].expression, 'e_', False)};"
        for key in computing_order(part)
        if key != "beta"
    ]
    lines.append(f"{{ e_beta in [{low}, {high}] -> k_{output} -/ e_{output} in ? }}")
    return "\n".join([*lines, f"$ e_beta in {pieces};", ""])


@pytest.mark.parametrize(
    "name, output, low, high",
    [("sharp_orifice", "K", 0.05, 0.9), ("sharp_contraction", "K_1", 0.05, 0.95)],
)
def test_gappa_proves_about_the_same_bound(name, output, low, high):
    model = load(name)
    done = subprocess.run(
        [require_tool("gappa"), "-Eprecision=100", "-Eno-auto-dichotomy"],
        input=script(model, output, low, high, pieces=60),
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    ends = re.findall(r"\{(\S+), -?2\^", done.stderr + done.stdout)
    theirs = max(abs(float(end)) for end in ends)
    ours = prove(model, [output]).outputs[output].relative
    assert len(ends) == 2 and theirs < 1e-14
    # Ours also covers fused operations and a square by pow, and cancels more.
    assert theirs / 1.5 <= ours <= 1.25 * theirs
