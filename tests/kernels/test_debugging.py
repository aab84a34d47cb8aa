"""Kernels run as plain Python, check their indices, and pass their errors on."""

import os
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sampler.small import constants
from strauss_scr.kernels import random, simd
from strauss_scr.kernels.coefficients import Coefficients
from strauss_scr.kernels.machine_code import version
from strauss_scr.kernels.simd import WIDTH, load, store
from strauss_scr.kernels.structs import Variable, virtual
from strauss_scr.kernels.tasks import Task, together

TESTS = Path(__file__).parents[1]
PLAIN_FITS = """
import sys
from strauss_scr import Constants
from strauss_scr.fitting.sampling import fit_model
from strauss_scr.fitting.study_area import StudyArea
from strauss_scr.sampler.sampling import RunLength, Sampling
from strauss_scr.studies.validation.case_ranks import simulate_case
from strauss_scr.studies.validation.cases import CASES

for name in sys.argv[2:]:
    world = simulate_case(case := CASES[name], 1)
    areas = [StudyArea(population, case.domain) for population in world.populations]
    table = Constants.load(sys.argv[1])
    sampling = Sampling(RunLength(1, 4, 1), 1, case.method, cores=1)
    print(fit_model(areas, case.spec, sampling, case.region, table).summary()["mean"].notna().all())
assert "numba" not in sys.modules
"""
BAD_INDEX = """
import sys
import numpy as np
from strauss_scr.kernels.simd import gather, load, splat, total
from strauss_scr.kernels.structs import Floats, Struct, virtual

class Reader(Struct):
    values: Floats

    @virtual
    def read(self, way: int, i: int) -> float:
        assert way < 3, "unknown"
        if way == 0:
            return self.values[i]
        return total(load(self.values, i - 15) if way == 1 else gather(self.values, splat(i)))

reader = Reader(values=np.ones(20))
for way in range(3):
    print(reader.read(way, 19), end=" ")
    try:
        reader.read(way, 20)
    except IndexError:
        print("raised", end=" ")
try:
    reader.read(3, 0)
except AssertionError as error:
    print(error)
"""
MORE_SITES = """
import strauss_scr.model.dynamics
strauss_scr.model.dynamics.CANDIDATES = 21
from sampler import comparing, states
from strauss_scr.sampler.terms.lives.term import Lives

chain = states.random_open_chain(3, (2,), model="strauss", movement="normal")
assert states.state_of(chain).populations[0].arrivals.passed_over.shape[1] == 20
for name in ("RedrawSettling", "ShiftLives", "WalkSettlingRange"):
    print(comparing.ratio_error(chain, comparing.find(chain, name), comparing.symmetric))
"""


def printed(code, *words, **environment):
    environment = os.environ | environment | {"PYTHONPATH": str(TESTS)}
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", code, *words]
    return subprocess.check_output(command, text=True, env=environment).split()


@pytest.mark.slow
def test_fits_run_as_plain_python(tmp_path):
    names = ["strauss-tuned-periods", "single-formulas", "sex-ratio-and-habitat"]
    names += ["patches-and-families", "area", "open-neighbours"]
    constants().save(path := tmp_path / "constants.nc")
    assert printed(PLAIN_FITS, path, *names, NUMBA_DISABLE_JIT="1") == ["True"] * len(names)


@pytest.mark.slow
def test_a_settler_can_be_offered_any_number_of_sites():
    errors = printed(MORE_SITES, NUMBA_DISABLE_JIT="1")
    assert [float(error) < 0.005 for error in errors] == [True] * 3


@pytest.mark.parametrize("switch", ["NUMBA_BOUNDSCHECK", "NUMBA_DISABLE_JIT"])
def test_a_bad_index_and_an_assertion_raise(switch, monkeypatch):
    words = printed(BAD_INDEX, **{switch: "1"})
    assert words == ["1.0", "raised", "16.0", "raised", "16.0", "raised", "unknown"]
    monkeypatch.setenv(switch, "0" if os.environ.get(switch) else "1")
    assert version.__wrapped__() != version()


class Counting(Task):
    left: Variable[int]

    @virtual
    def run(self) -> None:
        if not self.left:
            raise ValueError("none left")
        self.left -= 1


@pytest.mark.parametrize("threads", [1, 2])
def test_an_error_passes_through_other_kernels(threads):
    tasks = together([together([Counting(left=2), Counting(left=1)], threads)], 1)
    tasks.run()
    with pytest.raises(ValueError, match="none left"):
        tasks.run()


def test_a_misspelt_field_is_an_error():
    with pytest.raises(AttributeError, match="no field 'valeus'"):
        Coefficients([0], [1]).valeus = np.ones(1)
    with pytest.raises(AttributeError, match="no field 'lfet'"):
        Counting(lfet=1)


def operations(simd, random):
    """Use each once, in a function that can be compiled or not."""
    gather, shuffle, splat, positions, where, fma, sqrt, rint = simd[:8]
    ldexp, exponent, next_up, total, smallest, count, bits, lowest_bit, load, store = simd[8:]
    uniform, uniforms = random

    def apply(values, stream, out):
        x, backwards = load(values, 1), 15.0 - positions()
        store(out[0], 0, fma(gather(values, backwards), shuffle(x, backwards), sqrt(x)))
        store(out[1], 0, ldexp(rint(x) + 1.0, exponent(x)))
        store(out[2], 0, where(x > 3.0, next_up(splat(2.0**23), x > 6.0), uniforms(stream)))
        out[3, 0], out[3, 1], out[3, 2] = total(x), smallest(x), uniform(stream)
        out[3, 3], out[3, 4], out[3, 5] = count(x < 5.0), bits(x < 5.0), lowest_bit(bits(x < 1.0))

    return apply


NAMES = "gather shuffle splat positions where fma sqrt rint ldexp exponent next_up total smallest"
VECTORS = [*map(vars(simd).get, NAMES.split()), simd.count, simd.bits, simd.lowest_bit, load, store]
DRAWS = [random.uniform, random.uniforms]
COMPILED = numba.njit(operations(VECTORS, DRAWS))
PLAIN = operations(*([each.function for each in own] for own in (VECTORS, DRAWS)))


@given(st.integers(0, 2**32))
def test_the_plain_operations_equal_the_compiled_ones(seed):
    values = np.random.default_rng(seed).uniform(0.1, 10, WIDTH + 1).astype(np.float32)
    plain, compiled = np.zeros((2, 4, WIDTH), np.float32)
    COMPILED(values, random.new_stream(seed), compiled)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(random, "splat", simd.splat.function)
        PLAIN(values, random.new_stream(seed), plain)
    np.testing.assert_array_equal(plain[1:3], compiled[1:3])
    np.testing.assert_allclose(plain, compiled, rtol=1e-6)
