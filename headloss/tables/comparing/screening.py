"""Refuse a damaged, encrypted or oversized workbook before LibreOffice sees it."""

import io
import re
import struct
import zipfile
import zlib
from pathlib import Path
from xml.parsers import expat

from python_calamine import CalamineError, CalamineWorkbook

from headloss.common.errors import InputError

LARGEST = 100 * 2**20  # bytes, unpacked
_MOST_PARTS = 10_000
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
# In an .xls, the FILEPASS record follows the workbook's BOF record, or a WRITEPROT after that.
_FILE_PASSWORD = re.compile(rb"(?s)\x09\x08\x10\0\0\x06\x05\0.{12}(?:\x86\0\0\0)?\x2f\0")
_PROTECTION = re.compile(rb'<(?:\w+:)?sheetProtection\b[^<>]*/>|\stable:protected="true"')


def screened(path: Path) -> tuple[bytes, str]:
    """A copy whose cells can be written, and the LibreOffice filter that reads it."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file")
        if path.stat().st_size > LARGEST:
            raise _oversized(path)
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if content.startswith(_COMPOUND_FILE):
        _screen_compound_file(path, content)
        return content, "MS Excel 97"
    if not content.startswith(b"PK"):
        raise InputError(f"{path} is not a workbook in the xlsx, xlsm, xls or ods format")
    try:
        return _repacked(path, zipfile.ZipFile(io.BytesIO(content)))
    except (
        zipfile.BadZipFile,
        zlib.error,
        expat.ExpatError,
        struct.error,
        EOFError,
        NotImplementedError,
        UnicodeError,
    ) as error:
        raise InputError(f"{path} is damaged: {error}") from None


def _oversized(path: Path) -> InputError:
    return InputError(
        f"{path} is too large: it unpacks to more than {LARGEST // 2**20} MB or {_MOST_PARTS} "
        "parts; copy the calculation to a workbook of its own"
    )


def _encrypted(path: Path) -> InputError:
    return InputError(f"{path} is encrypted; save a copy without the password")


def _screen_compound_file(path: Path, content: bytes) -> None:
    if "EncryptedPackage".encode("utf-16-le") in content or _FILE_PASSWORD.search(content):
        raise _encrypted(path)
    try:
        CalamineWorkbook.from_filelike(io.BytesIO(content))
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic of the reader is no Exception
        cause = f": {error}" if isinstance(error, CalamineError) else ""
        raise InputError(f"{path} is damaged{cause}") from None


def _repacked(path: Path, archive: zipfile.ZipFile) -> tuple[bytes, str]:
    parts, names = archive.infolist(), archive.namelist()
    if len(parts) > _MOST_PARTS or sum(part.file_size for part in parts) > LARGEST:
        raise _oversized(path)
    if any(part.flag_bits & 1 for part in parts):
        raise _encrypted(path)

    def read(name: str) -> bytes:
        with archive.open(name) as part:  # no more than it declares, whatever it holds
            return part.read(archive.getinfo(name).file_size + 1)

    def refuse_entity(*_: object) -> None:
        raise InputError(f"{path} is damaged: it declares XML entities, which no workbook does")

    if "META-INF/manifest.xml" in names and b"encryption-data" in read("META-INF/manifest.xml"):
        raise _encrypted(path)
    if not {"content.xml", "xl/workbook.xml"} & {*names}:
        raise InputError(f"{path} is not a workbook in the xlsx, xlsm, xls or ods format")
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as packed:
        for name in dict.fromkeys(names):
            content = read(name)
            if name.endswith(".xml") and content:
                parser = expat.ParserCreate()
                parser.EntityDeclHandler = refuse_entity
                parser.Parse(content, True)
                content = _PROTECTION.sub(b"", content)
            packed.writestr(name, content)
    return copy.getvalue(), "calc8" if "content.xml" in names else "Calc MS Excel 2007 XML"
