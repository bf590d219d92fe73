import pytest
from support import require_tool

from headloss.codegen.native.compiler import find_compiler, library_for
from headloss.codegen.targets.c.toolchain import C
from headloss.codegen.targets.fortran.toolchain import Fortran
from headloss.common.commands import split_command, split_words


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (r"C:\tools\gcc.exe -O2", [r"C:\tools\gcc.exe", "-O2"]),
        (r'"C:\Program Files\gcc.exe" -m64', [r"C:\Program Files\gcc.exe", "-m64"]),
        (r"\\server\share\gcc", [r"\\server\share\gcc"]),
        (r"""-I"C:\my files\" '-DA="b c"'""", ["-IC:\\my files\\", '-DA="b c"']),
        (r"/opt/my\ tools/gcc", ["/opt/my tools/gcc"]),
        ("/home/o'neil/gcc -g", ["/home/o'neil/gcc", "-g"]),
        ("  ", []),
    ],
)
def test_words(text, words):
    assert split_words(text) == split_command(text) == words


@pytest.mark.parametrize("form", ["{} -g", '"{}" -g', "./my tools\\bin/cc -g"])
def test_a_compiler_and_a_header_in_awkward_places(tmp_path, monkeypatch, form):
    folder = tmp_path / "my tools\\bin"
    folder.mkdir()
    (folder / "cc").write_text(f'#!/bin/sh\nexec {require_tool("cc")} "$@"\n')
    (folder / "cc").chmod(0o755)
    (folder / "seven.h").write_text("#define SEVEN 7\n")
    monkeypatch.chdir(tmp_path)
    for variable in ("CC", "FC"):
        monkeypatch.setenv(variable, form.format(folder / "cc"))
    monkeypatch.setenv("HEADLOSS_CFLAGS", f'-I"{folder}"')
    assert C.tool() == Fortran.tool() == list(find_compiler().command[:2])
    assert C.tool() == [str(folder / "cc"), "-g"]
    assert library_for({"k.c": "#include <seven.h>\nint f(void) { return SEVEN; }"}).f() == 7
