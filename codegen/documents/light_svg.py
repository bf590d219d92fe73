"""Rewrite Matplotlib's SVG in a few lines and under half the bytes, to look the same.

Letters stay outlines, each defined once, so a figure needs no font on the reader's machine.
"""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring, tostring

_NUMBER = re.compile(r"-?\d+(?:\.\d*)?(?:e[-+]?\d+)?")
_REFERENCE = re.compile(r"(?<=url\(#)[^)]+")
_SHIFT = re.compile(r"translate\((?P<x>\S+) (?P<y>\S+)\)")
_LENGTHS = ("x", "y", "width", "height", "viewBox")
# Matplotlib's glyphs have 6400 units to the em; one of 400 is 0.03 pt at most, at the sizes used.
_FINE_GLYPH, _GLYPH, _COARSER = "scale(0.015625)", "scale(.25)", 16


def light_svg(svg: bytes) -> bytes:
    """Lines are rounded to 0.01 pt. Of the metadata, the description is kept."""
    root = fromstring(svg)
    for element in root.iter():
        element.tag, element.tail = _local(element.tag), None
        element.text = (element.text or "").strip()
        element.attrib = {_local(key): value for key, value in element.items()}
        _round(element)
    about, sheet, shared = Element("desc"), Element("style"), Element("defs")
    about.text = root.findtext(".//description")
    shared.extend(each for defs in root.iter("defs") for each in defs if each.tag != "style")
    general = "".join(style.text or "" for style in root.iter("style"))
    _shorten_ids(root)
    root[:] = [about, sheet, shared, *_drawn(root)]
    sheet.text = re.sub(r"(?<=[:;]) ", "", general + "".join(_classes(root)))
    root.set("xmlns", "http://www.w3.org/2000/svg")
    about.tail = sheet.tail = shared.tail = "\n"
    return tostring(root, "unicode").replace(" />", "/>").encode() + b"\n"


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _decimal(value: float) -> str:
    return re.sub(r"^(-?)0\.", r"\1.", f"{round(value, 2) + 0.0:.2f}".rstrip("0").rstrip("."))


def _rounded(text: str) -> str:
    return _NUMBER.sub(lambda number: _decimal(float(number[0])), text)


def _round(element: Element) -> None:
    glyph = element.get("transform") == _FINE_GLYPH
    for key, value in element.items():
        if key == "d":
            element.set(key, _outline(value, glyph))
        elif key == "transform" and element.tag == "use" and (shift := _SHIFT.fullmatch(value)):
            del element.attrib[key]  # a letter within its word, in hundredths of an em
            places = {axis: round(float(shift[axis])) for axis in "xy"}
            element.attrib |= {axis: str(place) for axis, place in places.items() if place}
        elif key == "transform":
            moved = re.sub(r"translate\(.*?\)", lambda shift: _rounded(shift[0]), value)
            element.set(key, _GLYPH if glyph else moved)
        elif key in _LENGTHS:
            element.set(key, _rounded(value))


def _outline(path: str, glyph: bool) -> str:
    """In steps from point to point. Points are rounded first, so that errors do not add up."""
    steps: list[tuple[str, list[str]]] = []
    here = start = 0j
    smooth = None  # the control point that SVG implies after a quadratic curve
    for command, text in re.findall(r"([MLQCz])([^MLQCz]*)", path):
        numbers = [round(x / _COARSER) if glyph else round(x, 2) for x in map(float, text.split())]
        points = list(map(complex, numbers[::2], numbers[1::2]))
        control = points[0] if command == "Q" else None
        if glyph and control is not None and smooth is not None and abs(control - smooth) <= 1:
            command, control, points = "T", smooth, points[1:]
        shifts = [_decimal(x) for at in points for x in ((at - here).real, (at - here).imag)]
        if command == "L" and "0" in shifts:
            command, shifts = ("v", shifts[1:]) if shifts[0] == "0" else ("h", shifts[:1])
        if steps and steps[-1][0] == command != "M":
            steps[-1][1].extend(shifts)
        else:
            steps.append((command, shifts))
        here = points[-1] if points else start
        start = here if command == "M" else start
        smooth = None if control is None else 2 * here - control
    return "".join(key.lower() + " ".join(shifts) for key, shifts in steps).replace(" -", "-")


def _shorten_ids(root: Element) -> None:
    """Those that nothing refers to are dropped."""
    names: dict[str, str] = {}

    def short(name: str) -> str:
        return names.setdefault(name, f"i{len(names)}")

    for element in root.iter():
        for key, value in element.items():
            if key == "href" and value.startswith("#"):
                element.set(key, f"#{short(value[1:])}")
            else:
                element.set(key, _REFERENCE.sub(lambda found: short(found[0]), value))
    for element in root.iter():
        if (name := element.attrib.pop("id", "")) in names:
            element.set("id", names[name])


def _drawn(parent: Element) -> Iterator[Element]:
    """Without the groups that do nothing."""
    for element in parent:
        if element.tag == "g" and not element.attrib:
            yield from _drawn(element)
        elif element.tag not in ("defs", "metadata"):
            element[:] = list(_drawn(element))
            yield element


def _classes(root: Element) -> list[str]:
    """Give each element a class in place of its style, and return the classes' rules."""
    names: dict[str, str] = {}
    for element in root.iter():
        if style := element.attrib.pop("style", ""):
            element.set("class", names.setdefault(style, f"s{len(names)}"))
    return [f".{name}{{{style}}}" for style, name in names.items()]
