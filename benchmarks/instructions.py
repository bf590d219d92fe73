"""What bounds a kernel: the instructions that it executes for eight points, and their least time.

python benchmarks/instructions.py [PROBLEM ...]

A copy of this process is stepped through two calls, which takes a minute or more, and the shorter
call's count is subtracted. Needs Linux, AVX-512, objdump and `.[benchmark]`.
"""

import ctypes
import os
import re
import signal
import statistics
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from functools import partial

import numpy as np
from problems import best_times, inputs_for, MODELS, OUTPUTS

from headloss.catalogue.opening import load
from headloss.codegen.lowering.lower import lower
from headloss.codegen.native.compiler import binary_for, library_for
from headloss.codegen.native.engines import native_printer, NativeEngine
from headloss.codegen.native.kernel import selected
from headloss.symbolic.oracle.point import Point

POINTS, TIMED_POINTS, RUNS, ROUNDS = 512, 10**6, 5, 5
TRACE_ME, READ_REGISTER, STEP = 0, 3, 9  # from <sys/ptrace.h>
INSTRUCTION_POINTER = 128  # its offset, from <sys/reg.h>
# An instruction is of the first kind that matches it. Loads, stores and copies are of none.
_COMPUTES = r"v(?!mov|p?broadcast|zeroupper)|vmov.*\{%k"
KINDS = {
    "multiply": (r"v(mul|fn?m(add|sub))", "vmulpd %zmm0, %zmm0, %zmm1"),
    "compare": (r"vcmp", "vcmplepd %zmm0, %zmm0, %k1"),
    "divide": (r"vdiv", "vdivpd %zmm0, %zmm0, %zmm1"),
    "root": (r"vsqrt", "vsqrtpd %zmm0, %zmm1"),
    "other": (rf"(?=.*zmm)({_COMPUTES})", "vpandq %zmm0, %zmm2, %zmm1"),
    "narrower": (_COMPUTES, "vpand %ymm0, %ymm2, %ymm1"),
}
ptrace = ctypes.CDLL(None).ptrace
ptrace.argtypes, ptrace.restype = [ctypes.c_long] * 4, ctypes.c_long


def visited(call: Callable[[], object]) -> Counter[int]:
    """How often the call reaches each address."""
    if not (child := os.fork()):
        if ptrace(TRACE_ME, 0, 0, 0) == 0:
            os.kill(os.getpid(), signal.SIGSTOP)
            call()
        os._exit(0)
    addresses: Counter[int] = Counter()
    while os.WIFSTOPPED(os.waitpid(child, 0)[1]):
        addresses[ptrace(READ_REGISTER, child, INSTRUCTION_POINTER, 0)] += 1
        ptrace(STEP, child, 0, 0)
    return addresses or sys.exit("this process may not trace its children")


def executed(problem: str) -> Counter[str]:
    """By the instruction's text, for POINTS points."""
    inputs = inputs_for(problem, 2 * POINTS)
    model = selected(load(MODELS.get(problem, problem)), OUTPUTS[problem], (), inputs)
    engine = NativeEngine(program := lower(model))
    with tempfile.NamedTemporaryFile(buffering=0) as library:
        library.write(binary_for(native_printer(program).files()))
        command = ["objdump", "-d", "--no-show-raw-insn", library.name]
        listing = subprocess.check_output(command, text=True)
    (entry,) = re.findall(r"(\w+) <headloss_kernel_batch>:", listing)
    start = engine.address - int(entry, 16)
    texts = {start + int(at, 16): text for at, text in re.findall(r" (\w+):\t(.*)", listing)}

    def counted(size: int) -> Counter[int]:
        given = (inputs[k] if k in inputs else Point(model, {}).quantity(k) for k in program.inputs)
        columns = [np.broadcast_to(np.asarray(each, float), 2 * POINTS)[:size] for each in given]
        outputs, status = [np.empty(size) for _ in program.outputs], np.empty(size, np.int8)
        return visited(lambda: engine(columns, outputs, status))

    found: Counter[str] = Counter()
    for address, count in (counted(2 * POINTS) - counted(POINTS)).items():
        if address in texts:
            found[texts[address]] += count
    return found


def by_kind(found: Counter[str]) -> dict[str, int]:
    counts = dict.fromkeys(KINDS, 0)
    for text, count in found.items():
        if kind := next((key for key, (its, _) in KINDS.items() if re.match(its, text)), None):
            counts[kind] += count
    return {kind: round(count * 8 / POINTS) for kind, count in counts.items()}


def unhindered(counts: dict[str, int]) -> Callable[[], object]:
    """The same mixture for TIMED_POINTS points, evenly spread, with nothing to load or wait for."""
    spread = sorted((i / n, KINDS[kind][1]) for kind, n in counts.items() for i in range(n))
    mixture = "; ".join(text.replace("%", "%%") for _, text in spread)
    source = f"""
#include <immintrin.h>
void busy(void) {{
    for (int i = 0; i < {TIMED_POINTS // 8}; i++)
        __asm__ volatile("{mixture}" : : "Yz"(_mm512_set1_pd(1.1)) : "xmm1", "k1");
}}"""
    return library_for({"busy.c": source}).busy


def ceiling(problem: str, counts: dict[str, int]) -> float:
    """The fastest peer's time over that of the instructions alone."""
    import peers  # late, since JAX's threads do not survive a fork

    inputs = inputs_for(problem, TIMED_POINTS)
    rivals = {
        name: partial(function, **(peers.jax.device_put(inputs) if "JAX" in name else inputs))
        for name, function in peers.array_peers(problem, list(inputs)).items()
        if name in ("numba loop", "JAX jit")
    }
    calls = {**rivals, "alone": unhindered(counts)}
    runs = (best_times(calls, ROUNDS) for _ in range(RUNS))
    return statistics.median(min(run[name] for name in rivals) / run["alone"] for run in runs)


def main(problems: list[str]) -> None:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    counted = {problem: by_kind(executed(problem)) for problem in problems or OUTPUTS}
    print(f"{'':<18}", *(f"{title:>9}" for title in (*KINDS, "ceiling")))
    for problem, counts in counted.items():
        cells = (f"{count:9}" for count in counts.values())
        print(f"{problem:<18}", *cells, f"{ceiling(problem, counts):9.1f}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
