"""The multiply-add of a processor without one, against exact fractions."""

import ctypes
import math
import platform
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from crowdsway.c_engine.compiler import FLAGS, zig_cc
from crowdsway.c_engine.platforms import host_platform

pytestmark = pytest.mark.skipif(platform.machine() != "x86_64", reason="only x86 can lack one")
SOURCE = b"""
#define PACK 4
#include "fused.h"
__attribute__((visibility("default"))) void both(const double *in, double *out, size_t n) {
    for (size_t i = 0; i < n; i += PACK)
        store(out + i, fused(load(in + i), load(in + n + i), load(in + 2 * n + i)));
    for (size_t i = 0; i < n; i++) out[n + i] = fma(in[i], in[n + i], in[2 * n + i]);
}
"""
FINITE = st.floats(allow_nan=False, allow_infinity=False)


@pytest.fixture(scope="module")
def ours_and_libms(tmp_path_factory):
    path = tmp_path_factory.mktemp("fused") / "fused.so"
    options = ["-target", host_platform().target, "-mcpu=baseline", *FLAGS, "-shared", "test.c"]
    path.write_bytes(zig_cc(options, path.name, {"test.c": SOURCE}))
    library = ctypes.CDLL(str(path))

    def both(*terms):
        given = np.array(terms, np.float64)
        found = np.empty((2, given.shape[1]))
        library.both(given.ctypes, found.ctypes, ctypes.c_size_t(given.shape[1]))
        return found

    return both


@settings(max_examples=300)
@given(FINITE, FINITE, FINITE)
@example(1 + 2.0**-52, 1 - 2.0**-52, 2.0**53 + 2)  # The rounded product would make a tie.
@example(1.5 * 2.0**-537, 2.0**-537, 0.0)
def test_it_rounds_once(ours_and_libms, a, b, c):
    exact = Fraction(a) * Fraction(b) + Fraction(c)
    try:
        expected = float(exact)
    except OverflowError:
        expected = math.inf if exact > 0 else -math.inf
    assert ours_and_libms([a] * 4, [b] * 4, [c] * 4)[0, 0] == expected


def test_it_has_the_librarys_bits_where_sums_cancel_tie_or_leave_the_range(ours_and_libms):
    rng, size = np.random.default_rng(1), 400_000
    special = rng.choice([0.0, -0.0, 1.0, -3.0, 5e-324, 1e-160, 1e160, 1e308, np.inf], (3, size))
    # Few bits make ties likely, and a term near the product's size makes them matter.
    sparse = 1 + rng.integers(-3, 4, (3, size)) * 2.0 ** -rng.integers(20, 54, (3, size))
    sparse[2] *= rng.choice([-1, 1], size) * 2.0 ** rng.integers(-60, 60, size)
    cancelling = rng.standard_normal((3, size))
    cancelling[2] = -cancelling[0] * cancelling[1]
    scales = 2.0 ** rng.integers(-540, 480, (2, size))
    for a, b, c in (special, sparse, cancelling):
        for k, m in ((1.0, 1.0), scales):
            with np.errstate(all="ignore"):
                ours, libms = ours_and_libms(a * k, b * m, c * k * m)
            numbers = ~np.isnan(libms)
            assert np.array_equal(ours.view(np.int64)[numbers], libms.view(np.int64)[numbers])
            assert np.isnan(ours[~numbers]).all()
