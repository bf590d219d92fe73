"""The compiler and the cache can fail in any way without a wrong result."""

import os
import platform
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from support import require, require_tool

from headloss.catalogue.opening import load
from headloss.codegen.lowering.lower import lower
from headloss.codegen.native.compiler import FLAGS, library_for, SharedHeader
from headloss.codegen.native.engines import native_printer
from headloss.codegen.targets.c.printer import CPrinter

HAS_ENTRY = Path(sysconfig.get_path("include"), "Python.h").is_file()  # one more library
SCRIPT = """
import headloss
print(headloss.kernel("colebrook")(Re=[1e8], rel_roughness=0.05).f[0])
print(headloss.kernel("sharp_discharge", "K")().K)
"""


def start(cache, **environment):
    environment = {**os.environ, "HEADLOSS_CACHE": str(cache), **environment}
    command = [sys.executable, "-P", "-W", "always", "-c", SCRIPT]
    return subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )


def messages_of(process):
    out, err = process.communicate()
    assert [float(line) for line in out.split()] == pytest.approx(
        [0.07155090409108, 1], rel=1e-13
    ), err
    return err


def test_a_damaged_cache_is_rebuilt(tmp_path):
    require_tool("cc")
    assert messages_of(start(tmp_path)) == ""
    entries = sorted(tmp_path.iterdir())
    whole = [entry.read_bytes() for entry in entries]
    assert len(entries) == 4 + HAS_ENTRY
    damages = [
        lambda b, i: b[: len(b) // 2],
        lambda b, i: b[:-300] + bytes(300),
        lambda b, i: whole[i - 1],
    ]
    for damage in damages:
        for index, entry in enumerate(entries):
            entry.write_bytes(damage(whole[index], index))
        assert messages_of(start(tmp_path)) == ""


def test_a_cache_that_cannot_be_written(tmp_path):
    require_tool("cc")
    (tmp_path / "file").touch()
    assert messages_of(start(tmp_path / "file" / "cache")) == ""


def test_processes_compiling_at_once(tmp_path):
    require_tool("cc")
    assert [messages_of(each) for each in [start(tmp_path) for _ in range(3)]] == [""] * 3
    assert not list(tmp_path.glob("*.partial"))


def test_the_cache_spares_the_compiler_until_its_flags_change(tmp_path):
    wrapper, log = tmp_path / "compiler", tmp_path / "log"
    wrapper.write_text(f'#!/bin/sh\necho "$@" >> {log}\nexec {require_tool("cc")} "$@"\n')
    wrapper.chmod(0o755)
    counts = []
    for flags in ("-DONE", "-DONE", "-DTWO"):
        messages_of(start(tmp_path / "cache", CC=str(wrapper), HEADLOSS_CFLAGS=flags))
        counts.append(log.read_text().count("-shared"))
    assert counts == [count * (2 + HAS_ENTRY) for count in (1, 1, 2)]
    assert "fast-math" not in log.read_text()


@pytest.mark.parametrize("compiler", ["no-such-compiler", "false"])
def test_with_no_compiler_numpy_runs_and_says_so_once(tmp_path, compiler):
    assert messages_of(start(tmp_path, CC=compiler)).count("using the slower NumPy kernels") == 1


@pytest.mark.parametrize(
    ("flags", "register"), [("-march=skylake-avx512", "zmm"), ("-march=haswell", "ymm")]
)
def test_the_loop_is_vectorised_logarithm_included(tmp_path, flags, register):
    require(platform.machine() == "x86_64", "an x86-64 compiler")
    for name, text in CPrinter(lower(load("thick_orifice"))).files().items():
        (tmp_path / name).write_text(text)
    command = [
        require_tool("gcc"),
        *FLAGS,
        flags,
        "-fno-inline-functions-called-once",
        "-S",
        "-o-",
        "thick_orifice.c",
    ]
    assembly = subprocess.run(
        command, cwd=tmp_path, check=True, capture_output=True, text=True
    ).stdout
    loop = re.search(r"^hl_vectors.*?\.size", assembly, re.MULTILINE | re.DOTALL)[0]
    assert len(re.findall(rf"vfn?madd\d+pd.*%{register}", loop)) > 30
    assert not re.findall(
        r"call\s+(?!mem|__stack|hl_(?:mark|open|pack|unpack|close))|v(?:div|mul|sqrt)sd", loop
    )


def test_a_shared_header_changes_no_library(tmp_path, monkeypatch):
    monkeypatch.setenv("CC", require_tool("gcc"))
    if not (header := SharedHeader(tmp_path)).options:
        pytest.skip("this processor's kernels include no intrinsics")
    kernel = native_printer(lower(load("sharp_discharge"))).files()
    clashing = {"k.c": "int f(void) { int EXIT_FAILURE = 7; return EXIT_FAILURE; }"}
    stored = []
    for name, shared in (("alone", None), ("shared", header)):
        monkeypatch.setenv("HEADLOSS_CACHE", str(tmp_path / name))
        library_for(kernel, shared)
        assert library_for(clashing, shared).f() == 7
        stored.append({path.name: path.read_bytes() for path in (tmp_path / name).iterdir()})
    assert stored[0] == stored[1]
