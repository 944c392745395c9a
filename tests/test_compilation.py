"""The compile cache, the generated code, and array bounds."""

import platform
import re

import numpy as np
import pytest

from ecolib._engine import jit, noise
from tests.process import copy_package, run_python

DRIVE = """
    import ecolib
    from ecolib.models.drive import _integrate
    print(ecolib.BistableDrive().simulate(3, seed=1).final[0], len(_integrate.stats.cache_hits))
"""


def test_the_cache_is_used_but_not_after_an_edit_to_a_function_in_another_file(tmp_path):
    called = copy_package(tmp_path) / "_engine" / "noise.py"
    first, second = (run_python(DRIVE, folder=tmp_path).split() for _ in range(2))
    assert (first[1], second) == ("0", [first[0], "1"])

    source = called.read_text(encoding="utf-8")
    called.write_text(source.replace("-2 * log", "-8.0 * log"), encoding="utf-8")
    assert run_python(DRIVE, folder=tmp_path).split()[0] != first[0]


def test_models_run_where_no_cache_can_be_written(tmp_path):
    # Files in the place of the cache folders stop even the administrator from writing.
    package = copy_package(tmp_path)
    for folder in [package, *(path for path in package.iterdir() if path.is_dir())]:
        (folder / "__pycache__").touch()
    blocked = str(package / "__pycache__")
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], blocked)
    assert 0.8 < float(run_python(DRIVE, folder=tmp_path, **homes).split()[0]) < 1.2
    assert not list(tmp_path.rglob("*.nbi"))


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="reads x86 assembly")
def test_the_noise_loop_uses_vector_instructions():
    fresh = jit._compile(noise._box_muller.py_func)
    fresh(np.full(8, 0.5), np.full(8, 0.5))
    assert re.search(r"sqrtpd", fresh.inspect_asm(fresh.signatures[0]))


def test_no_kernel_steps_outside_an_array():
    code = """
        import numba, numpy as np
        from ecolib import *
        from ecolib._engine.lattice import copy

        try:
            copy(np.ones(3), np.ones(2))
        except IndexError:
            print("checking")

        def run(model, **options):
            for replicates in (1, 9):
                model.simulate(19, seed=1, replicates=replicates, burn_in=2, **options)

        run(Mutualism())
        for dt in (0.01, 0.03, 0.045):
            run(BistableDrive(time_per_step=0.09, dt=dt, noise=1e-4))
        for law in ("gaussian", "uniform"):
            run(TwoPatchDispersal(noise=2, noise_law=law, noise_correlation=0.5), keep_every=3)
        for size in (1, 2, 3, 23):
            run(CompetitionLattice(size), keep_every=3)
        for trees in (1, 2, 7, 1025):
            run(ResourceBudget(trees, noise=0.1, noise_correlation=0.5), keep_trees=trees)
        for shape in [(1, 1), (1, 2), (2, 1), (2, 2), (3, 3), (5, 7), (8, 3), (23, 25)]:
            for radius in {None, 0, (min(shape) - 1) // 2}:
                run(PredatorPrey(shape, radius, noise_correlation=0.5), keep_every=3)
        measures.wolf_lyapunov(np.random.default_rng(1).random(501))
    """
    assert run_python(code, NUMBA_BOUNDSCHECK="1") == "checking"
