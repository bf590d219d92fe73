import sys

import pytest

from headloss.cli.main import COMMANDS
from headloss.cli.terminal import print_columns, print_paragraph, tell
from headloss.common.blocks import Verbatim
from headloss.common.wrapping import wrapped

PROSE = "the sharp-edged plate at d_o = 1.25e-05 loses 7.5 % more than its well-rounded twin " * 3
COMMAND = "headloss calc thick_orifice " + " ".join(f"x{i}=0.123456789" for i in range(8))


def printed(capsys):
    return capsys.readouterr().out.splitlines()


@pytest.mark.parametrize("width", range(20, 60))
def test_words_numbers_and_named_values_stay_whole(width):
    lines = wrapped(PROSE, width)
    assert " ".join(lines) == PROSE.strip()
    assert max(map(len, lines)) <= width
    assert sum(line.count("d_o = 1.25e-05") + line.count("7.5 %") for line in lines) == 6


def test_a_wide_character_takes_two_columns():
    assert wrapped("管道 管道 管道", 10) == ["管道 管道", "管道"]


@pytest.mark.parametrize("first", ["K", "a label " * 7, "a very long label " * 8])
def test_a_table_fits_and_loses_nothing(capsys, first):
    rows = [[first, "16.38993", PROSE], ["dP", "1", ""]]
    print_columns(rows)
    lines = printed(capsys)
    assert max(map(len, lines)) <= 80
    assert sorted(" ".join(lines).split()) == sorted(" ".join(rows[0] + rows[1]).split())
    assert lines[0].index("16.38993") == lines[-1].index("1")


def test_a_command_stays_on_one_line(capsys):
    print_columns([["refuted", COMMAND]])
    print_paragraph(Verbatim(f"time {COMMAND}"))
    print_paragraph(f"To see it, run `{COMMAND}`, and look.")
    assert sum(COMMAND in line for line in printed(capsys)) == 3


def test_a_message_wraps_on_a_terminal_and_not_in_a_pipe(capsys, monkeypatch):
    tell(PROSE)
    assert capsys.readouterr().err == PROSE + "\n"
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "50")
    tell(PROSE)
    shown = capsys.readouterr().err
    assert shown.split() == PROSE.split()
    assert 40 < max(map(len, shown.splitlines())) <= 50


@pytest.mark.parametrize(
    "line",
    [
        "--help",
        *(f"{command} --help" for command in COMMANDS),
        "list",
        "show outlet_grid",
        "show water",
        "calc thick_grid d=70.3mm d_o=15mm+-0.1mm N=7 t=7mm Q=5L/s+-2% T=20degC",
    ],
)
def test_commands_fit_80_columns(cli, monkeypatch, line):
    monkeypatch.delenv("COLUMNS", raising=False)
    ran = cli(line)
    assert ran.status == 0
    assert max(map(len, ran.out.splitlines())) <= 80
