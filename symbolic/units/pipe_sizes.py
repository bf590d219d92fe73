"""The bores of steel pipe by nominal size and schedule.

The figures are the millimetre ones of ASME B36.10M and, for the schedules that end in S, of ASME
B36.19M. Tests hold each of them against the tables of fluids 1.3.1.
"""

import re
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

from headloss.common.errors import InputError

from .numerals import split_number

# The outside diameter, and the wall in each schedule.
_CARBON = """
NPS     DN    OD    5   10   20    30    40    60    80   100   120   140   160  STD   XS   XXS
1/8      6  10.3    - 1.24    -  1.45  1.73     -  2.41     -     -     -     - 1.73 2.41     -
1/4      8  13.7    - 1.65    -  1.85  2.24     -  3.02     -     -     -     - 2.24 3.02     -
3/8     10  17.1    - 1.65    -  1.85  2.31     -  3.20     -     -     -     - 2.31 3.20     -
1/2     15  21.3 1.65 2.11    -  2.41  2.77     -  3.73     -     -     -  4.78 2.77 3.73  7.47
3/4     20  26.7 1.65 2.11    -  2.41  2.87     -  3.91     -     -     -  5.56 2.87 3.91  7.82
1       25  33.4 1.65 2.77    -  2.90  3.38     -  4.55     -     -     -  6.35 3.38 4.55  9.09
1-1/4   32  42.2 1.65 2.77    -  2.97  3.56     -  4.85     -     -     -  6.35 3.56 4.85  9.70
1-1/2   40  48.3 1.65 2.77    -  3.18  3.68     -  5.08     -     -     -  7.14 3.68 5.08 10.15
2       50  60.3 1.65 2.77    -  3.18  3.91     -  5.54     -     -     -  8.74 3.91 5.54 11.07
2-1/2   65  73.0 2.11 3.05    -  4.78  5.16     -  7.01     -     -     -  9.53 5.16 7.01 14.02
3       80  88.9 2.11 3.05    -  4.78  5.49     -  7.62     -     -     - 11.13 5.49 7.62 15.24
3-1/2   90 101.6 2.11 3.05    -  4.78  5.74     -  8.08     -     -     -     - 5.74 8.08     -
4      100 114.3 2.11 3.05    -  4.78  6.02     -  8.56     - 11.13     - 13.49 6.02 8.56 17.12
5      125 141.3 2.77 3.40    -     -  6.55     -  9.53     - 12.70     - 15.88 6.55 9.53 19.05
6      150 168.3 2.77 3.40    -     -  7.11     - 10.97     - 14.27     - 18.26 7.11 10.97 21.95
8      200 219.1 2.77 3.76 6.35  7.04  8.18 10.31 12.70 15.09 18.26 20.62 23.01 8.18 12.7 22.23
10     250 273.0 3.40 4.19 6.35  7.80  9.27 12.70 15.09 18.26 21.44 25.40 28.58 9.27 12.7 25.40
12     300 323.8 3.96 4.57 6.35  8.38 10.31 14.27 17.48 21.44 25.40 28.58 33.32 9.53 12.7 25.40
14     350 355.6 3.96 6.35 7.92  9.53 11.13 15.09 19.05 23.83 27.79 31.75 35.71 9.53 12.7     -
16     400 406.4 4.19 6.35 7.92  9.53 12.70 16.66 21.44 26.19 30.96 36.53 40.49 9.53 12.7     -
18     450   457 4.19 6.35 7.92 11.13 14.27 19.05 23.83 29.36 34.93 39.67 45.24 9.53 12.7     -
20     500   508 4.78 6.35 9.53 12.70 15.09 20.62 26.19 32.54 38.10 44.45 50.01 9.53 12.7     -
22     550   559 4.78 6.35 9.53 12.70     - 22.23 28.58 34.93 41.28 47.63 53.98 9.53 12.7     -
24     600   610 5.54 6.35 9.53 14.27 17.48 24.61 30.96 38.89 46.02 52.37 59.54 9.53 12.7     -
26     650   660    - 7.92 12.7     -     -     -     -     -     -     -     - 9.53 12.7     -
28     700   711    - 7.92 12.7 15.88     -     -     -     -     -     -     - 9.53 12.7     -
30     750   762 6.35 7.92 12.7 15.88     -     -     -     -     -     -     - 9.53 12.7     -
32     800   813    - 7.92 12.7 15.88 17.48     -     -     -     -     -     - 9.53 12.7     -
34     850   864    - 7.92 12.7 15.88 17.48     -     -     -     -     -     - 9.53 12.7     -
36     900   914    - 7.92 12.7 15.88 19.05     -     -     -     -     -     - 9.53 12.7     -
38     950   965    -    -    -     -     -     -     -     -     -     -     - 9.53 12.7     -
40    1000  1016    -    -    -     -     -     -     -     -     -     -     - 9.53 12.7     -
42    1050  1067    -    -    -     -     -     -     -     -     -     -     - 9.53 12.7     -
44    1100  1118    -    -    -     -     -     -     -     -     -     -     - 9.53 12.7     -
46    1150  1168    -    -    -     -     -     -     -     -     -     -     - 9.53 12.7     -
48    1200  1219    -    -    -     -     -     -     -     -     -     -     - 9.53 12.7     -
"""
_STAINLESS = """
NPS     DN    OD   5S  10S  40S   80S
1/8      6  10.3    - 1.24 1.73  2.41
1/4      8  13.7    - 1.65 2.24  3.02
3/8     10  17.1    - 1.65 2.31  3.20
1/2     15  21.3 1.65 2.11 2.77  3.73
3/4     20  26.7 1.65 2.11 2.87  3.91
1       25  33.4 1.65 2.77 3.38  4.55
1-1/4   32  42.2 1.65 2.77 3.56  4.85
1-1/2   40  48.3 1.65 2.77 3.68  5.08
2       50  60.3 1.65 2.77 3.91  5.54
2-1/2   65  73.0 2.11 3.05 5.16  7.01
3       80  88.9 2.11 3.05 5.49  7.62
3-1/2   90 101.6 2.11 3.05 5.74  8.08
4      100 114.3 2.11 3.05 6.02  8.56
5      125 141.3 2.77 3.40 6.55  9.53
6      150 168.3 2.77 3.40 7.11 10.97
8      200 219.1 2.77 3.76 8.18 12.70
10     250 273.1 3.40 4.19 9.27 12.70
12     300 323.9 3.96 4.57 9.53 12.70
14     350 355.6 3.96 4.78 9.53 12.70
16     400 406.4 4.19 4.78 9.53 12.70
18     450   457 4.19 4.78 9.53 12.70
20     500   508 4.78 5.54 9.53 12.70
22     550   559 4.78 5.54    -     -
24     600   610 5.54 6.35 9.53 12.70
30     750   762 6.35 7.92    -     -
"""

_SCH = r"sch(?:ed(?:ule)?)?\.?[ -]*"
_SCHEDULE = re.compile(
    rf"(?i)(?:(?<![a-z]){_SCH}|(?<=in){_SCH}|(?<=mm){_SCH}|(?<![a-z])s[ -]?(?=5|\d\d))(\w*)$"
    r"|(?<![a-z])(std|x?xs)$|(?<=[ \"”″,/-])(\d+s)$"
)
_SYSTEM = re.compile(r"(?i)(?<![a-z])(dn|nps|nb)(?![a-z])[ .-]*")
_INCHES = re.compile(r"(?i)\"|''|in\.?|inch(es)?")


class Pipe(NamedTuple):
    nps: str
    dn: int
    schedule: str
    outside: str  # in mm, like the wall
    wall: str

    @property
    def bore(self) -> Fraction:
        """In metres."""
        return (Fraction(self.outside) - 2 * Fraction(self.wall)) / 1000

    @property
    def name(self) -> str:
        return f"DN{self.dn} sch{self.schedule}"

    def __str__(self) -> str:
        standard = "B36.19M" if re.fullmatch(r"\d+S", self.schedule) else "B36.10M"
        return (
            f"DN{self.dn} (NPS {self.nps}) sch {self.schedule} has a bore of "
            f"{float(self.bore * 1000):g} mm: steel pipe of {self.outside} x {self.wall} mm, "
            f"by ASME {standard}"
        )


def _pipes_in(table: str) -> list[Pipe]:
    header, *rows = map(str.split, table.strip().splitlines())
    return [
        Pipe(nps, int(dn), schedule, outside, wall)
        for nps, dn, outside, *walls in rows
        for schedule, wall in zip(header[3:], walls, strict=True)
        if wall != "-"
    ]


@cache
def pipes() -> dict[tuple[int, str], Pipe]:
    """By DN and schedule."""
    return {(p.dn, p.schedule): p for p in (*_pipes_in(_CARBON), *_pipes_in(_STAINLESS))}


_NPS = {int(dn): nps for nps, dn, *_ in map(str.split, _CARBON.strip().splitlines()[1:])}
_SCHEDULES = list(dict.fromkeys(_CARBON.split()[3:17] + _STAINLESS.split()[3:7]))


def is_nominal(text: str) -> bool:
    """`3"` alone is not: it is a length."""
    return bool(_SYSTEM.search(text) or re.search(rf"(?i)\d.*{_SCH}", text) or schedule_in(text))


def schedule_in(text: str) -> str:
    found = _SCHEDULE.search(text.strip())
    return "".join(found.groups("")) if found and found.start() else ""


def schedule_named(text: str) -> str:
    name = re.sub(rf"(?i)^(?:{_SCH}|s-?(?=\d))|\.0$|\s", "", text.strip()).upper()
    if name not in _SCHEDULES:
        raise InputError(f"unknown schedule {text.strip()!r}; choose from {', '.join(_SCHEDULES)}")
    return name


@lru_cache(maxsize=1024)
def pipe_named(text: str, schedule: str = "", system: str = "") -> Pipe:
    """Such as `DN80 sch40`. The text's own schedule, and its own DN or NPS, come first."""
    text = text.strip()
    if found := _SCHEDULE.search(text):
        text, schedule = text[: found.start()].rstrip(" ,/-"), "".join(found.groups(""))
    dn = _nominal_diameter(text, system)
    walls = [name for name in _SCHEDULES if (dn, name) in pipes()]
    if not schedule:
        usual = [name for name in walls if name in ("40", "80", "10S")]
        usual = usual if len(usual) > 1 else ["STD", "XS"]
        bores = (f"{float(pipes()[dn, name].bore * 1000):g} mm in sch {name}" for name in usual)
        raise InputError(
            f"{text} is a nominal size, which is not a bore: that is {', '.join(bores)}; "
            f"add the schedule, as in {text} sch{usual[0]}, or give the bore itself"
        )
    if (name := schedule_named(schedule)) not in walls:
        raise InputError(f"schedule {name} has no size {text}, which comes in {', '.join(walls)}")
    return pipes()[dn, name]


def pipes_between(first: Pipe, last: Pipe) -> list[Pipe]:
    if first.schedule != last.schedule or first.dn >= last.dn:
        raise InputError("a range of nominal sizes rises, and keeps to one schedule")
    sizes = (dn for dn in _NPS if first.dn <= dn <= last.dn)
    return [pipes()[dn, first.schedule] for dn in sizes if (dn, first.schedule) in pipes()]


def _nominal_diameter(text: str, system: str) -> int:
    try:
        number, unit = split_number(_SYSTEM.sub("", text))
    except InputError:
        number, unit = "", "?"
    by_unit = "NPS" if _INCHES.fullmatch(unit) else "DN" if unit.lower() == "mm" else unit
    said = {*map(str.upper, _SYSTEM.findall(text)), by_unit} - {"", "NB"} or {system}
    if said == {""}:
        raise InputError(f"the size {text} may be a DN or an NPS; write DN{number} or NPS{number}")
    if said == {"DN"}:
        sizes = {Fraction(dn): dn for dn in _NPS}
    elif said == {"NPS"}:
        sizes = {Fraction(split_number(nps)[0]): dn for dn, nps in _NPS.items()}
    else:
        raise InputError(f"cannot read the nominal size {text!r}; write DN80 sch40 or 3in sch80")
    if Fraction(number) not in sizes:
        near = sorted(sorted(sizes, key=lambda size: abs(size - Fraction(number)))[:2])
        names = (f"DN{sizes[size]} (NPS {_NPS[sizes[size]]})" for size in near)
        raise InputError(f"{text} is no nominal size; the nearest are {' and '.join(names)}")
    return sizes[Fraction(number)]
