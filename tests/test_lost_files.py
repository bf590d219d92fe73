"""No output replaces a file that the run read, and a failed write leaves the old file whole."""

import csv
import json
import os
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest
from support import COMMAND, ROOT

import headloss
from headloss.common.files import replacing, WouldLoseInput

CALC = "calc sharp_discharge rho=1000 nu=1e-6 --outputs V"
LINE = [["tag", "component", "d [mm]", "L [m]"], ["P1", "straight_pipe", 100, 10]]
VALVE = "calc valve.py d=50mm K_v=25 T=20degC"
SPEED = pytest.approx(1.2732395447)  # 10 L/s in 100 mm


def everything():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture
def files(cli):
    book = openpyxl.Workbook()
    book.active.title = "Suction"
    for row in LINE:
        book.active.append(row)
    book.create_sheet("Flows").append(["Q"])
    book["Flows"].append([0.01])
    book.save("book.xlsx")
    Path("line.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in LINE))
    Path("flows.csv").write_text("Q\n0.01\n")
    Path("curve.csv").write_text("25\n")
    Path("helper.py").write_text(f"CURVE = open({str(Path('curve.csv').resolve())!r}).read()\n")
    Path("theirs.py").write_text("def f(Re, rel_roughness):\n    return 0.02\n")
    assert cli("new valve").status == 0
    Path("valve.py").write_text(Path("valve.py").read_text() + "\nimport helper\n")
    Path("folder").mkdir()
    os.link("line.csv", "hard.csv")
    links = {
        "soft.csv": "line.csv",
        "helper.svg": "helper.py",
        "model.md": "valve.py",
        "cases.md": "valve.toml",
        "theirs.html": "theirs.py",
        "out.csv.headloss.json": "flows.csv",
    }
    for link, target in links.items():
        Path(link).symlink_to(target)
    return everything()


@pytest.mark.parametrize(
    "command",
    [
        "calc book.xlsx:Suction Q=5..30m3/h T=20degC --out book.xlsx",
        "calc book.xlsx:Suction T=20degC --table flows.csv --out book.xlsx",
        "calc line.csv T=20degC --table book.xlsx --sheet Flows --out book.xlsx",
        "calc line.csv T=20degC --table flows.csv --out line.csv",
        "calc line.csv T=20degC --table flows.csv --out folder/../line.csv",
        "calc line.csv T=20degC --table flows.csv --out soft.csv",
        "calc soft.csv T=20degC --table flows.csv --out hard.csv",
        "calc line.csv T=20degC --table flows.csv --out out.csv",
        f"{VALVE} Q=1..4L/s --out curve.csv",
        f"{VALVE} Q=1..4L/s --plot helper.svg",
        f"{VALVE} Q=4L/s --report model.md",
        f"{VALVE} Q=4L/s --report cases.md",
        "compare colebrook theirs.py:f --output f --samples 5 --report theirs.html",
    ],
)
def test_an_input_is_never_replaced(cli, files, command):
    ran = cli(command)
    assert ran.status == 2 and "is read by this run" in ran.err
    assert {k: v for k, v in everything().items() if k.suffix != ".pyc"} == files


def test_a_comparison_remembers_what_it_read(files):
    report = headloss.compare("colebrook", "theirs.py:f", output="f", samples=5)
    with pytest.raises(WouldLoseInput):
        report.save("theirs.html")
    assert Path("theirs.py").read_bytes() == files[Path("theirs.py")]


def test_what_an_earlier_run_read_may_be_replaced(cli, files):
    assert cli("calc line.csv T=20degC --table flows.csv").status == 0
    assert cli(f"{CALC} d=0.1 Q=0.01,0.02 --out flows.csv").status == 0
    assert len(Path("flows.csv").read_text().splitlines()) == 3


def test_generate_spares_its_own_file_that_a_model_imports(files):
    assert headloss.generate("colebrook", target="python", out=".")
    Path("helper.py").write_text("import colebrook\n")
    before = everything()
    with pytest.raises(WouldLoseInput):
        headloss.generate("valve.py", target="python", out=".", prefix="k_")
    assert everything() == before


def test_every_removed_file_is_named(cli):
    for command in ("generate --target python", "docs --format markdown"):
        cli(f"{command} sharp_entrance --out k")
        before = everything()
        ran = cli(f"{command} sharp_discharge --out k")
        gone = before.keys() - everything().keys()
        assert gone and all(f"Removed {path}\n" in ran.out for path in gone)
        shutil.rmtree("k")
    headloss.generate("sharp_entrance", target="python", out="k")
    before = everything()
    report = cli("generate sharp_discharge --target python --out k --json").json
    assert report["removed"] == sorted(map(str, before.keys() - everything().keys()))


def test_adding_a_model_gives_what_naming_all_would(cli, files):
    generate = "generate --target python --prefix my_ --out"
    assert cli(f"{generate} all valve.py sharp_entrance book.xlsx:Suction colebrook").status == 0
    assert cli(f"{generate} k valve.py sharp_entrance --add").status == 0
    assert cli(f"{generate} k book.xlsx:Suction --add").status == 0
    os.chdir("folder")
    report = headloss.generate("colebrook", target="python", prefix="my_", out="../k", add=True)
    assert report and report.removed == []
    assert report.models["valve"] == "../valve.py"
    added, whole = ({p.name: p.read_bytes() for p in Path(k).iterdir()} for k in ("../k", "../all"))
    assert added == whole


def test_adding_a_model_changes_no_other(cli, files):
    add = "generate sharp_entrance --add --out k --target"
    cli("generate valve.py --target python --out k")
    before = everything()
    for options in ("numpy", "python --prefix my_", "python --outputs K", "python --signed"):
        assert cli(f"{add} {options}").status == 2
    assert everything() == before
    Path("valve.py").rename("moved.py")
    assert "valve.py" in cli(f"{add} python").err
    assert cli(f"{add} python moved.py").status == 0
    Path("moved.py").write_text(Path("moved.py").read_text().replace("3600", "3601"))
    assert "model_sha256" in cli(f"{add} python").err


def test_a_model_can_be_added_to_signed_ones(cli):
    for name in ("sharp_orifice", "mitre_bend"):
        ran = cli(f"generate {name} --signed --target python --out k --add --json")
    assert (ran.status, len(ran.json["models"]), ran.json["removed"]) == (0, 2, [])


def test_a_model_can_be_added_to_a_folder_of_the_first_release(cli):
    Path("k").mkdir()
    shutil.copy(ROOT / "tests/stored/certificate-1.json", "k/certificate.json")
    report = cli("generate sharp_entrance --target python --out k --add --json").json
    assert list(report["models"]) == ["colebrook", "sharp_entrance"]


TYPED = [
    '"Plant 7"; Rev B;;;;;;;a wide title',
    "",
    "tag;d;Q;remark",
    ";mm;L/s;",
    '"007"; 100 ;10,0;=B5*2',
    ";;;",
    "# a comment;;;;with;many;cells",
    'Kühler;100;10,0;"- two\r\nlines; ""quoted"""',
    "Total;;20,0",
]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_table_that_is_its_own_output_keeps_all_that_was_typed(cli, encoding):
    Path("in.csv").write_bytes("\r\n".join(TYPED).encode(encoding))
    assert cli(f"{CALC} --table in.csv --out ./in.csv").status == 0
    once = Path("in.csv").read_bytes()
    speed = once.decode(encoding).split("=B5*2;")[1].partition(";")[0]
    assert float(speed.replace(",", ".")) == SPEED
    expected = [*TYPED]
    expected[2] += ";V [m/s];status"
    expected[4] += f";{speed};ok"
    expected[6] = '# a comment;;;;;"skipped: a comment; with; many; cells";with;many;cells'
    expected[7] += f";{speed};ok"
    expected[8] += ";;;skipped: a total"
    assert once == "\r\n".join(expected).encode(encoding)
    assert cli(f"{CALC} --table in.csv --out in.csv").status == 0
    assert Path("in.csv").read_bytes() == once


def test_a_second_run_in_place_keeps_what_was_typed_among_the_results(cli):
    Path("in.csv").write_text(",mm\ntag,d\nA,100\nTotal,\n")
    cli(f"{CALC},dP Q=0.01 --table in.csv --out in.csv")
    units, header, row, _ = Path("in.csv").read_text().splitlines()
    typed = [f"{units},,,,L/s", f"{header},Q", f"{row},10", "Total,,my V,my dP,skipped: a total"]
    Path("in.csv").write_text("\n".join(typed))
    for _ in range(2):
        assert cli(f"{CALC} --table in.csv --out in.csv").status == 0
        units, header, row, total = csv.reader(Path("in.csv").read_text().splitlines())
        assert (units[:3], header) == (["", "mm", "L/s"], ["tag", "d", "Q", "V [m/s]", "status"])
        assert float(row[3]) == SPEED
        assert (total[3], total[-1]) == ("my V", "my dP")


def test_a_row_with_too_many_cells_is_refused_each_time(cli):
    Path("in.csv").write_text("d,Q\n0.1,0.01\n0.1,1,5\n")
    for _ in range(2):
        assert cli(f"{CALC} --table in.csv --out in.csv").status == 2
        *_, last = csv.reader(Path("in.csv").read_text().splitlines())
        assert (last[:3], last[4:]) == (["0.1", "1", ""], ["5"])


def test_a_table_that_is_piped_from_its_output_keeps_its_title(cli):
    Path("in.csv").write_text(typed := "Title\nd,Q\n0.1,0.01\n")
    command = [*COMMAND, *f"{CALC} --table - --out in.csv".split()]
    subprocess.run(command, input=typed, text=True, check=True)
    assert Path("in.csv").read_text().startswith("Title\nd,Q,V [m/s],status\n")


def test_a_long_table_in_place(cli):
    lines = ["Title", "tag,d,Q", *(f"T{n},0.1,0.01" + "\n" * (n % 7 == 0) for n in range(9000))]
    Path("in.csv").write_text(typed := "\n".join(lines))
    assert cli(f"{CALC} --table in.csv --out in.csv").status == 0
    rows = list(csv.reader(Path("in.csv").read_text().splitlines()))
    assert "\n".join(",".join(row[:3]) for row in rows) == typed
    assert [float(row[3]) for row in rows[2:] if row] == [SPEED] * 9000


def test_titles_that_only_a_record_has_are_handed_on(cli):
    shutil.copytree(ROOT / "tests/stored/records-1", ".", dirs_exist_ok=True)
    cli("calc thick_orifice d=70.3mm T=20degC --table plates.csv --out plates.csv")
    record = json.loads(Path("plates.csv.headloss.json").read_text())
    assert record["above the header"] == ["Plant 7, Rev B"]


def test_a_character_that_the_encoding_lacks_is_named(cli):
    Path("in.csv").write_bytes("tag,d,Q,T\nНасос,0.1,0.01,293\n".encode("cp1251"))
    for out in ("out.csv", "in.csv"):
        ran = cli(f"calc sharp_discharge --units A=mm² --table in.csv --out {out}")
        assert r"'²' as '\xb2'" in ran.err
        assert r"A [mm\xb2]" in Path(out).read_text("cp1251")


@pytest.mark.parametrize("blocked", ["out.csv", "out.csv.headloss.json"])
def test_a_folder_in_the_way_is_named_and_nothing_changes(cli, blocked):
    Path("out.csv").write_text("old")
    Path("out.csv.headloss.json").write_text("{}")
    Path(blocked).unlink()
    Path(blocked).mkdir()
    before = everything()
    ran = cli(f"{CALC} d=0.1 Q=0.01,0.02 --out out.csv")
    assert ran.status == 2 and f"cannot write {blocked}:" in ran.err
    assert everything() == before


def test_a_read_only_file_is_not_replaced(tmp_path, monkeypatch):
    (path := tmp_path / "issued.csv").write_text("old")
    path.chmod(0o444)
    if os.access(path, os.W_OK):  # the superuser may write anything
        monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(headloss.InputError, match=r"issued\.csv"), replacing(path):
        pass
    assert path.read_text() == "old"


@pytest.mark.parametrize(
    ("command", "named"),
    [
        (f"{CALC} --table in.csv --out in.csv", "in.csv"),
        (f"{CALC} --table in.csv --out old.csv", "old.csv"),
        (f"{CALC} --table in.csv --out old.xlsx", "old.xlsx"),
        ("new valve", "valve.py"),
    ],
)
def test_a_full_disk_is_named_and_nothing_changes(cli, command, named):
    resource = pytest.importorskip("resource")
    Path("in.csv").write_text("d,Q\n" + "0.1,0.01\n" * 100)
    for out in ("old.csv", "old.xlsx"):
        cli(f"{CALC} --table in.csv --out {out}")
    before = everything()
    done = subprocess.run(
        [*COMMAND, *command.split()],
        capture_output=True,
        text=True,
        env=os.environ | {"CC": "none", "PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)),
    )
    assert done.returncode == 2 and f"cannot write {named}:" in done.stderr
    assert "Traceback" not in done.stderr
    assert everything() == before
