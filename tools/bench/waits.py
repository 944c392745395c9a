"""What a user waits for: the largest sweep, a first result, and Ctrl-C."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator

import numpy as np

from ecolib import PredatorPrey, sweep
from tools.bench.speed import WORKLOADS, timed

_FIRST_RESULT = "from ecolib import *; {!r}.simulate(10, seed=1)"
# Only a kernel compiled in this process has assembly to show. It includes all that it calls.
_VECTOR_COUNT = """
import re
from {} import _advance
code = _advance.inspect_asm(_advance.signatures[0])
packed = r"(?:add|mul|div|madd\\d+)pd\\s.*%"
print(*(len(re.findall(packed + register, code)) for register in ("zmm", "ymm")))
"""


def _figure_3() -> None:
    lattices = {("shape", "radius"): [(n, (5 * n - 6) // 12) for n in range(6, 91, 12)]}
    options: dict = {"seed": 1, "replicates": 1, "burn_in": 10_000, "quiet_steps": 5000}
    sweep(PredatorPrey(), lattices, lambda run: run.phase_difference, 50_000, **options)


def _python(code: str, cache: str) -> str:
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    return subprocess.check_output([sys.executable, "-c", code], env=environment, encoding="utf-8")


def _cold_then_warm(code: str) -> list[float]:
    """Seconds from starting Python to the result, with an empty cache and then a full one."""
    code += "; import time; print(time.time())"
    waited = []
    with tempfile.TemporaryDirectory() as cache:
        for _ in range(2):
            start = time.time()
            waited.append(float(_python(code, cache)) - start)
    return waited


def _interrupt_delay() -> float:
    threading.Timer(1, signal.raise_signal, [signal.SIGINT]).start()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    start = time.perf_counter()
    try:
        _figure_3()
    except KeyboardInterrupt:
        for thread in threading.enumerate():
            if thread.name.startswith("ecolib"):
                thread.join()
    return time.perf_counter() - start - 1


def waits() -> Iterator[str]:
    PredatorPrey().simulate(1, seed=1)
    yield f"Predator–prey Fig. 3, eight lattices for 60,000 steps: {timed(_figure_3)[0]:.1f} s"
    yield f"From Ctrl-C until its threads have ended: {_interrupt_delay():.2f} s"
    yield "| first result | nothing compiled | cached | 512-bit, 256-bit arithmetic instructions |"
    for name, workload in WORKLOADS.items():
        model = type(workload.model)()
        code = _FIRST_RESULT.format(model)
        cold, warm = np.median([_cold_then_warm(code) for _ in range(3)], axis=0)
        with tempfile.TemporaryDirectory() as cache:
            vectors = _python(code + _VECTOR_COUNT.format(type(model).__module__), cache)
        yield f"| {name} | {cold:.1f} s | {warm:.1f} s | {', '.join(vectors.split())} |"
