"""Line lists as engineers keep them, and components that are not written like ours."""

import json
import math

import openpyxl
import pytest

FLUID = "rho=1000 nu=1e-6"
FOOT = 0.3048


def dynamic(Q=0.005, d=0.08):
    return 1000 * (Q / (math.pi * d * d / 4)) ** 2 / 2


@pytest.fixture
def run(cli, write):
    def ran(table, values="Q=0.005"):
        name = write(table.replace("|", "\n") + "\n") if "|" in table else table
        return cli(f"calc {name} {values} {FLUID} --json")

    return ran


@pytest.fixture
def calc(run):
    def calculated(*arguments):
        found = run(*arguments)
        assert found.status == 0, found.err
        return json.loads(found.out)

    return calculated


def refusal(found):
    assert found.status == 2, found.out
    return " ".join(found.err.split())


def said(found, text):
    return any(text in note for note in found["warnings"])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


@pytest.mark.parametrize(
    "header",
    [
        "Tag,Component,d,Length,Elevation change,Flow|,,,ft,ft,L/s",
        "Tag,Component,d,Length,Elevation change,Flow|Units,-,,(ft),(ft),(L/s)",
        ",,,ft,ft,L/s|Tag,Component,d,Length,Elevation change,Flow",
    ],
)
def test_a_row_of_units_goes_with_descriptive_headings(calc, header):
    found = calc(f"{header}|a,pipe,0.08,100,10,0.01", "")
    poiseuille = 128 * 1e-3 * 100 * FOOT * 1e-5 / (math.pi * 0.08**4)
    assert found["outputs"]["dP"] == pytest.approx(poiseuille, rel=1e-12)
    assert found["outputs"]["H_static"] == pytest.approx(10 * FOOT)
    assert found["rows"][0]["tag"] == "a"


@pytest.mark.parametrize("total", ["Total,,,2,5", ",TOTAL:,,2,5", "Subtotal,,,,5"])
def test_a_total_is_left_out(calc, total):
    found = calc(f"tag,component,d,K,rise|a,fixed_loss,0.08,1,2|b,fixed_loss,,1,3|{total}")
    assert found["outputs"]["H_static"] == 5 and said(found, "is a total")


@pytest.mark.parametrize(("second", "K"), [("#2", 3), ("2", 2)])
def test_a_hash_is_an_item_number_unless_others_lack_it(calc, second, K):
    found = calc(f"tag,component,d,K|#1,fixed_loss,0.08,1|{second},fixed_loss,0.08,2")
    assert found["outputs"]["dP"] == pytest.approx(K * dynamic())
    assert said(found, "row 2 (#1) begins with #") == (K == 2)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("d,K,rise|fixed_loss,0.08,1,2|fixed_loss,,1,3|,,,5", "row 4: its rise is the sum"),
        ("d,L|pipe,0.08,1|,,ft|pipe,,1", "row 3: units go in the header"),
        ("d,L|pipe,0.08,1|,,2", "row 3: it names no component"),
        ("d,K,P|fixed_loss,0.08,1,|fixed_loss,,1,3e5", "row 3: P is that at the line's inlet"),
        ("d,K,Drop [m]|fixed_loss,0.08,1,2", "headed 'rise'"),
        ("d,K,Elevation|fixed_loss,0.08,1,EL +5.0", "headed 'rise'"),
    ],
)
def test_what_would_be_misread_is_refused(run, table, cause):
    assert cause in refusal(run(f"component,{table}"))


@pytest.mark.parametrize(
    ("table", "note"),
    [
        ("d,L,count,rise|pipe,0.08,1,3,2", "the rise of row 2 is that of the whole row"),
        ("d,L,eps|pipe,0.08,1,1e-4|pipe,,1,", "gives that of row 3"),
        ("d,L|sharp_discharge,0.08,|pipe,,1", "row 2 and row 3, with no entrance"),
    ],
)
def test_what_may_be_meant_otherwise_is_noted(calc, table, note):
    assert said(calc(f"component,{table}"), note)


def test_a_flow_below_a_tee_counts_though_it_repeats_one_above(calc):
    rows = "fixed_loss,0.08,,,,1,0.005|dividing_tee,,0.05,0.25,Branch,,|fixed_loss,,,,,1,0.005"
    found = calc(f"component,d,d_b,q,path,K,Q|{rows}", "")
    assert found["rows"][2]["dP"] == pytest.approx(dynamic(d=0.05))
    assert said(found, "the flow is fixed from row 4 on")


@pytest.mark.parametrize("size", ["DN100 x DN80", "DN80 x DN100"])
def test_an_expander_in_either_spelling(calc, size):
    rows = calc(f"component,Size,Sch,K|sharp_expansion,{size},40,|fixed_loss,,,1")["rows"]
    assert rows[0]["K"] == pytest.approx((1 - (77.92 / 102.26) ** 2) ** 2)
    assert rows[1]["d"] == pytest.approx(0.10226)


def test_a_workbooks_sheets_hidden_rows_and_merged_cells(calc, run):
    header = ["component", "d", "K", "rise"]
    book = workbook(
        Suction=[header, ["fixed_loss", 0.08, 1, 2], ["fixed_loss", None, 1]],
        Discharge=[header, ["fixed_loss", 0.08, 3], ["fixed_loss", None, 4]],
    )
    book["Suction"].merge_cells("D2:D3")
    book["Discharge"].merge_cells("B2:B3")
    book["Discharge"].row_dimensions[3].hidden = True
    book.save("book.xlsx")
    found = calc("book.xlsx:Discharge")
    assert found["outputs"]["dP"] == pytest.approx(7 * dynamic())
    assert said(found, "hidden rows are counted too: row 3")
    assert "row 3: its 'rise' is merged" in refusal(run("book.xlsx"))
    assert "no sheet 'Other'" in refusal(run("book.xlsx:Other"))


def own_model(write, equations, **quantities):
    lines = [
        "from headloss.language import Model, Quantity",
        "from headloss.quantities import K, Q",
    ]
    lines += [f"{key} = Quantity({key!r}, {key!r}, *{rest!r})" for key, rest in quantities.items()]
    write("\n".join([*lines, "model = Model('own')", equations]), "own.py")


@pytest.mark.parametrize(
    ("equations", "quantities", "cause"),
    [
        ("model.input(d); model.define(K, 9 / d)", {"d": ("bore", "mm")}, "d is in m, and"),
        ("model.input(Q); model.define(K, 9 / Q)", {"Q": ("flow", "m^3/h")}, "Q is in m^3/s"),
        ("model.input(d); model.define(K, 9 * d)", {"d": ("wire diameter", "m")}, "model.ends"),
        (
            "model.input(Q); model.define(K, 7); model.define(dP, K * Q**2)",
            {"dP": ("loss", "bar")},
            "dP is in Pa",
        ),
    ],
)
def test_a_component_that_means_something_else_is_refused(run, write, equations, quantities, cause):
    own_model(write, equations, **quantities)
    assert cause in refusal(run("component,d,K|fixed_loss,0.08,1|own.py,,"))


def test_a_bore_named_capital_d_is_the_pipes(calc, write):
    sizes = {"D": ("pipe bore", "m"), "d": ("wire diameter", "m")}
    own_model(write, "model.input(D, d); model.define(K, 100 * d / D)", **sizes)
    rows = calc("component,d,K|fixed_loss,0.08,1|own.py,0.001,|fixed_loss,,1")["rows"]
    assert [row["dP"] for row in rows] == pytest.approx([k * dynamic() for k in (1, 1.25, 1)])


def test_a_signed_line_has_its_rows(calc):
    rows = calc("component,d,K,rise|fixed_loss,0.08,2,|,,,3", "Q=-0.005 --signed")["rows"]
    assert [row["dP"] for row in rows] == pytest.approx([-2 * dynamic(), 0])
    assert rows[1]["component"] == "rise"


def test_a_line_that_cannot_be_read_leaves_the_others(run):
    found = run("line,component,d,K|A,fixd_loss,0.08,1|B,fixed_loss,0.08,2|B total,,,2")
    refused, sound = json.loads(found.out)["lines"]
    assert found.status == 1 and "row 2: unknown model" in refused["error"]
    assert sound["outputs"]["dP"] == pytest.approx(2 * dynamic())


def test_a_sheet_warns_before_its_table_and_tells_where_inputs_are_from(cli, write, tmp_path):
    line = write("component,d,L,Q [gpm]\npipe,0.08,1,100\n")
    assert cli(f"calc {line} {FLUID} material=steel --units us --report sheet.md").status == 0
    sheet = (tmp_path / "sheet.md").read_text("utf-8").replace("\\", "")
    assert "100 gpm (the line list)" in sheet and "0.0018 in (steel)" in sheet
    assert sheet.index("# Warnings") < sheet.index("# The line")


def test_the_sheet_of_an_inverse_line(cli, write, tmp_path):
    line = write("component,d\nsharp_entrance,0.08\n")
    run = cli(f"calc {line} --inverse dP={-dynamic()} {FLUID} --report sheet.md")
    assert run.status == 0 and "LaTeX" not in run.err
    assert "-0.005" in (tmp_path / "sheet.md").read_text("utf-8")


@pytest.mark.parametrize(("cell", "given"), [("", "alpha=45"), ("45", "")])
def test_one_name_that_fills_different_things_is_noted(calc, cell, given):
    table = f"component,d,r,alpha,beta|rounded_bend,0.08,0.12,{cell},|gate_valve,,,,0.8"
    assert said(calc(table, f"Q=0.005 {given}"), "alpha= fills every") == bool(given)


@pytest.mark.parametrize("remark", ["12.03.2024", "4.2.1", "1.5 inch drain", '"2,5"', "1.4301"])
@pytest.mark.parametrize("heading", ["Remarks", "Model", "r"])
def test_an_unread_column_shows_no_decimal_mark(run, heading, remark):
    found = run(f'component,d [mm],L,{heading}|pipe,100,"1,200",{remark}')
    assert "1,200 is ambiguous" in refusal(found)


def test_a_column_that_is_read_shows_the_decimal_mark(calc):
    found = calc("component;d [mm];K;Rev|fixed_loss;80,0;1,200;4.2")
    assert found["outputs"]["dP"] == pytest.approx(1.2 * dynamic())
