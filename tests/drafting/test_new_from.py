"""`headloss new --from`, on documents in several styles."""

import ast
import math
import tomllib
from pathlib import Path

import pytest

import headloss
from headloss.catalogue.opening import load
from headloss.drafting.draft import draft, Options
from headloss.drafting.entries import values_in
from headloss.drafting.findings import Kind
from headloss.drafting.reading import read_document
from headloss.drafting.writing import model_file
from headloss.verification.cases.checks import check_case
from headloss.verification.cases.reading import cases_for

DOCUMENTS = Path(__file__).parent / "documents"


def value(model, output, **inputs):
    return float(getattr(headloss.oracle(str(model), output, digits=20)(**inputs), output))


def problems(path):
    model = load(str(path))
    return [check_case(case, model).problem for case in cases_for(model)]


def told(ran):
    assert ran.status == 0, ran
    return " ".join(ran.out.split())


def drafted(text):
    return draft(read_document(text), Options())


def texts(found, kind):
    return " | ".join(each.text for each in found.findings if each.kind is kind)


def test_an_article(cli):
    said = told(cli(f"new pipe --from {DOCUMENTS / 'friction.tex'}"))
    assert "Looks wrong" not in said
    assert "Left out" not in said
    assert problems("pipe.py") == [""]
    point = {"D": 0.05, "L": 10, "k": 1e-4, "nu": 1e-6}
    for Q in (1e-5, 4e-3):
        V = Q / (math.pi * 0.05**2 / 4)
        Re = V * 0.05 / 1e-6
        f = 64 / Re if Re < 2300 else (1.8 * math.log10((0.002 / 3.7) ** 1.11 + 6.9 / Re)) ** -2
        expected = f * 200 * V**2 / (2 * 9.80665)
        assert value("pipe.py", "h_f", Q=Q, **point) == pytest.approx(expected, rel=1e-12)
    text = Path("pipe.py").read_text("utf-8")
    for line in (
        'nu = Quantity("nu", r"\\nu", "kinematic viscosity", "m^2/s")',
        'Q = Quantity("Q", "Q", "flow rate", "m^3/s")',
        'with model.branch("Re < 2300", Re < 2300):\n    model.define(f, 64 / Re, "eq. 2a")',
        "model.valid(k / D <= 0.05, D >= 0.01)",
        "model.claim(Eq(Re, 4 * Q / (pi * D * nu)))",
    ):
        assert line in text


def test_markdown_with_a_table_of_cases(cli):
    assert "Looks wrong" not in told(cli(f"new weir --from {DOCUMENTS / 'weir.md'}"))
    assert problems("weir.py") == ["", ""]
    model = load("weir.py")
    assert "x" not in model.symbols
    assert [str(rule.condition) for rule in model.valid][:2] == ["ge(h, 0.06)", "le(h, 0.38)"]
    assert model.assumptions == ("The nappe springs clear of the plate.",)
    expected = 8 / 15 * 0.578 * math.sqrt(2 * 9.80665) * math.tan(math.pi / 6) * 0.151**2.5
    assert value("weir.py", "Q", h=0.15, k_h=0.001, theta=60) == pytest.approx(expected, rel=1e-12)


def test_rest_with_a_wrong_dimension_and_an_integral(cli):
    said = told(cli(f"new bed --from {DOCUMENTS / 'bed.rst'}"))
    assert "Looks wrong: line 12: the dimensions do not fit: W is in" in said
    assert "Left out: line 21: an integral is not read" in said
    text = Path("bed.py").read_text("utf-8")
    assert "# TODO, left out, line 21" in text
    assert "model.sample(epsilon, 0.3, 0.6)" in text
    assert max(map(len, text.splitlines())) <= 100
    assert not Path("bed.toml").exists()
    expected = 2 * (150e-3 * 0.36 * 0.1 / (0.064 * 1e-4) + 1750 * 0.6 * 0.01 / (0.064 * 0.01))
    point = {"u": 0.1, "d_p": 0.01, "rho": 1000, "mu": 1e-3, "L": 2, "epsilon": 0.4}
    assert value("bed.py", "Delta_P", **point) == pytest.approx(expected, rel=1e-12)


def test_a_sheet_whose_example_omits_its_inputs_and_contradicts_an_equation(cli):
    said = told(cli(f"new nozzles --from {DOCUMENTS / 'nozzles.txt'}"))
    for words in (
        "A_0 and A_o seem to be one symbol",
        "u and U seem to be one symbol",
        "s is used, but neither defined nor explained",
        "its results imply",
        "n = 12",
        "all would agree with A_o/A in place of a_o/A, in the equation for sigma",
        "c has no stated range, so it is kept to l/d_o <= 2",
    ):
        assert words in said
    assert "sigma is the first quantity to depart" in problems("nozzles.py")[0]
    path = Path("nozzles.py")
    path.write_text(path.read_text("utf-8").replace("sigma, a_o / A", "sigma, A_o / A"), "utf-8")
    assert problems(path) == [""]
    (case,) = cases_for(load("nozzles.py"))
    assert {key: float(case.inputs[key]) for key in case.inferred} == {
        "d": 0.2,
        "d_o": 0.025,
        "n": 12,
        "l": 0.03,
        "Q": 0.04,
    }


def test_a_docstring(cli, tmp_path):
    (tmp_path / "mine.py").write_text('''
def laplace(sigma, r):
    r"""Pressure in a drop.

    .. math:: \\Delta p = \\frac{2\\sigma}{r}

    Parameters
    ----------
    sigma : float
        Surface tension, [N/m]
    r : float
        Radius, [m]

    Returns
    -------
    excess : float
        Excess pressure, [Pa]

    Notes
    -----
    The range is 1E-6 <= r <= 0.01.

    Examples
    --------
    >>> laplace(0.072, r=7E-4)
    205.7142857142857
    """
    raise SystemExit("it is never called")
''')
    assert "Looks wrong" not in told(cli("new drop --from mine.py:laplace"))
    assert problems("drop.py") == [""]
    model = load("drop.py")
    assert (model.symbols["Delta_p"].unit, len(model.valid)) == ("Pa", 2)
    assert cases_for(model)[0].evidence == "peer"


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("With $a = 30$ mm and $b = 70$ mm, $K = 0.5$.", ["a 30 mm", "b 70 mm", "K 0.5 "]),
        (r"a = 3 \quad b = 4,5 \text{ m/s}", ["a 3 ", "b 4,5 m/s"]),
        (r"$Re = V d/\nu = 2 \cdot 3/10^{-6} = 6 \times 10^6$", ["Re 6e6 "]),
        (r"$\mathrm{Nu}_D = 287.7$", ["Nu_D 287.7 "]),
        ("Density: ρ 998.2 kg/m³", ["ρ 998.2 kg/m^3"]),
        ("x = 5 in the first case", ["x 5 "]),
        ("a 50 mm pipe that is full, y = 2 x = 4, z = 2/3, w = 3 + 4", []),
    ],
)
def test_values_in_running_text(text, values):
    assert [f"{x.spelling} {x.number} {x.unit}" for x in values_in(text, 1)] == values


def test_what_running_text_says_of_symbols():
    found = drafted(
        "The heat flux is $$q = k \\Delta T/s$$ with $k$ the conductivity in W/(m K).\n\n"
        "Stress (Pa):\n$$\\tau = 0{,}5 \\mu$$ where $\\mu$ is the viscosity [Pa$\\cdot$s].\n\n"
        "**Example.** For $\\mu = 2$ we get $\\tau = 1.0$."
    )
    said = {key: (each.description, each.unit) for key, each in found.symbols.items()}
    assert [said[key] for key in ("q", "k", "tau", "mu")] == [
        ("heat flux", ""),
        ("conductivity", "W/(m*K)"),
        ("stress", "Pa"),
        ("viscosity", "Pa*s"),
    ]
    assert "no unit is known for Delta_T, s, q" in texts(found, Kind.CHOICE)
    assert [list(each.values) for each in found.examples] == [["tau"]]


def test_a_label_hides_no_formula():
    found = drafted(
        "Calculation of y:\n\n$$y = 2x$$\n\nSource:\n\n$$z = y$$\n\nExample:\n\n$$w = z$$"
    )
    assert found.model.outputs == ("y", "z")
    assert "not used, as part of an example: w = z" in texts(found, Kind.CHOICE)


def test_the_example_settles_the_base_of_a_logarithm():
    found = drafted("$$y = \\log x$$\n\nExample:\n\nWith $x = 20$, $y = 2.996$.")
    assert str(found.model.equations[0]) == "y = ln(x)"
    assert not texts(found, Kind.GUESS) + texts(found, Kind.FAULT)
    assert "may be ln" in texts(drafted("$$y = \\log x$$"), Kind.GUESS)


@pytest.mark.parametrize(
    ("text", "conditions"),
    [
        ("If $x < 1$:\n$$y = x$$\nOtherwise:\n$$y = x^2$$", ["x < 1", "x >= 1"]),
        ("$$y = x$$ for x below 1, and $$y = x^2$$ for x of at least 1.", ["x < 1", "x >= 1"]),
        ("For $x<1$, $$y = x$$ while for $x>1$ $$y = x^2$$", ["x < 1", "x > 1"]),
        ("## Case x ≤ 1\n$$y = x$$\n## Case x > 1\n$$y = x^2$$", ["x <= 1", "x > 1"]),
        (r"$$y = \begin{cases} x & x < 1 \\ x^2 & \text{else} \end{cases}$$", ["x < 1", "x >= 1"]),
    ],
)
def test_conditions_become_branches(text, conditions):
    model = drafted(text).model
    assert [each.name for each in model.branches] == conditions
    assert [(each.branch, each.expression.op) for each in model.equations] == [
        (conditions[0], "name"),
        (conditions[1], "pow"),
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("For slow flow\n$$y = x$$\nand for fast flow\n$$y = 2x$$", "y = 2*x, since nothing says"),
        ("Unless $x > 3$:\n$$y = x$$", "the condition in: Unless"),
        ("For $n = 2$:\n$$y = x^n$$", "the condition in: For"),
        ("$$y = x$$\n\nValidity:\n\n- $x < 3$ furlongs per week, $z > 1$", "the limit in"),
        ("$$y = 1$$ $$y = x \\quad x < 2$$ $$y = 2x \\quad x \\ge 2$$", "y = 1, since"),
        ("$$z = 2x$$\n$$y = f(x)$$", "may be a product or a function's argument"),
        ("$$z = 2x$$\n$$y = 1 \\quad y < 2$$\n$$y = x \\quad y \\ge 2$$", "circular"),
    ],
)
def test_nothing_is_left_out_in_silence(text, words):
    assert words in texts(drafted(text), Kind.OMISSION)


@pytest.mark.parametrize(
    "latex",
    [
        r"2.51 \cdot 5.5 x + \frac{1}{1.4} - 10^{-6} + 0.1^3 + \frac{2}{3} \cdot 0.7",
        r"-x^2 + (-x)^2 - (x - (2 - x)) + 2^{-x} + x^{2^x} + (x^2)^3 + \frac{x}{\frac{2}{x}}",
        r"x^{1/4} + \frac{10^6}{x} + \frac{2}{6} x + x^{-2/3} + x^{-1/2}",
        r"0.12345678901234567890 x + \max(x, 2) |x| \pi + 1.50 \times 10^{-3}",
        r"\lambda + \mathrm{model} + \mathrm{oo} + \mathrm{Eq} + \mathrm{in}",
        " + ".join(rf"\frac{{{n}.25 x^{n}}}{{1 + x}}" for n in range(1, 9)).join("()") + " x",
    ],
)
def test_the_file_has_the_model_that_was_checked(latex, tmp_path):
    found = drafted(f"$$y = {latex}$$")
    (path := tmp_path / "m.py").write_text(model_file("m", "a test", found), "utf-8")
    assert load(str(path)).equations[0].expression is found.model.equations[0].expression


def test_the_words_of_a_document_stay_words(cli, tmp_path):
    nasty = "\"\"\" ''' \\\" \\N{x} \x0c\x1b\u2028\u202e\"); open('ran', 'w') # coding: utf-7 \\"
    (tmp_path / 'a"b.md').write_text(
        f"# T {nasty}\n\nAbout {nasty}.\n\n$$y = x_{{\\input{{secret}}}} + x$$\n\n"
        f"([1] {nasty[:9]})\n\n"
        f"$$\\oops\nopen('ran', 'w') {nasty} $$\n\n## Symbols\n\nx\tthe {nasty} (m)\n\n"
        f"## Validity\n\n- some {nasty}\n\n## References\n\n[1] {nasty}\n\n"
        "## Example\n\n$x = 2$, $x_{inputsecret} = 1$, $y = 3$",
        "utf-8",
    )
    assert "\x1b" not in told(cli('new m --from a"b.md'))
    tree = ast.parse(Path("m.py").read_text("utf-8"))
    called = {ast.unparse(x.func).split(".")[0] for x in ast.walk(tree) if isinstance(x, ast.Call)}
    assert called == {"Quantity", "Model", "model"}
    model = load("m.py")
    assert not Path("ran").exists()
    assert "open('ran', 'w')" in model.title
    assert not any("\\input" in each.latex for each in model.symbols.values())
    assert tomllib.loads(Path("m.toml").read_text("utf-8"))["source"] == 'a"b.md'


@pytest.mark.parametrize(
    ("source", "content", "cause"),
    [
        ("gone.md", None, "cannot read gone.md"),
        ("a.pdf", "%PDF", "is not text"),
        ("a.md", "", "no equation could be read"),
        ("a.md", "Only words.", "no equation could be read"),
        ("a.md", r"$$y = \int x dx$$", "an integral is not read"),
        pytest.param("a.md", "$$y = x$$\n" + "a_b" * 999, "line 2 has over 2000", id="endless"),
        ("a.py", "", "as a.py:FUNCTION"),
        ("math:sqrt", None, "has no formula"),
        ("math:nothing", None, "cannot load"),
    ],
)
def test_bad_sources(cli, tmp_path, source, content, cause):
    if content is not None:
        (tmp_path / source).write_text(content)
    ran = cli(f"new m --from {source}")
    assert (ran.status, cause in ran.err, Path("m.py").exists()) == (2, True, False), ran


@pytest.mark.parametrize("existing", ["m.py", "m.toml"])
def test_no_file_is_replaced(cli, existing):
    Path(existing).write_text("mine")
    assert "already exists" in cli(f"new m --from {DOCUMENTS / 'weir.md'}").err
    assert [(path.name, path.read_text()) for path in Path().glob("m.*")] == [(existing, "mine")]
