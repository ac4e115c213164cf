import os
import subprocess
import sys

import numpy as np
import pytest

from certgen.metrology.uncertainty.monte_carlo import numerical_tolerance, simulate, summarise


def normal(generator, count):
    return generator.normal(10, 2, count)


def test_a_seed_gives_the_same_numbers_on_any_number_of_threads():
    first, *others = (simulate(normal, 9001, 7, threads=threads) for threads in (1, 2, 5))
    assert len(set(first)) == 9001
    assert all(np.array_equal(first, other) for other in others)
    assert not np.array_equal(first, simulate(normal, 9001, 7, stream=1))


def test_progress_counts_up_to_the_trials():
    seen = []
    simulate(normal, 4500, 1, progress=lambda *counts: seen.append(counts))
    assert seen == [(2000, 4500), (4000, 4500), (4500, 4500)]


@pytest.mark.parametrize(
    ("uncertainty", "digits", "delta"), [(0.00035, 2, 5e-6), (0.0004, 1, 5e-5), (2, 1, 0.5)]
)
def test_numerical_tolerance_of_jcgm_101_examples(uncertainty, digits, delta):
    assert numerical_tolerance(uncertainty, digits) == pytest.approx(delta)


def test_a_normal_output_validates_gum_and_a_shifted_one_does_not():
    summary = summarise(simulate(normal, 100_000, 1))
    assert summary.interval == pytest.approx((10 - 3.92, 10 + 3.92), abs=0.05)
    assert summary.has_enough_trials
    assert summary.validates(10, 2)
    assert not summary.validates(9, 2)


def test_too_few_trials_are_noticed():
    assert not summarise(np.random.default_rng(1).normal(0, 9, 200)).has_enough_trials


def test_a_simulation_that_fails_spoils_no_later_one():
    def failing(generator, count):
        raise ArithmeticError

    with pytest.raises(ArithmeticError):
        simulate(failing, 5000, 1)
    assert simulate(lambda generator, count: np.ones(count), 5000, 1).sum() == 5000


@pytest.mark.skipif(not hasattr(os, "fork"), reason="Windows cannot fork")
def test_a_forked_process_can_simulate_after_its_parent():
    script = """
import multiprocessing, numpy
from certgen.metrology.uncertainty.monte_carlo import simulate
def total(trials): return simulate(lambda generator, count: numpy.ones(count), trials, 1).sum()
total(9000)
with multiprocessing.get_context("fork").Pool(1) as pool: print(pool.apply_async(total, [5000]).get(60))
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "5000.0\n"


def test_a_blas_that_is_loaded_late_is_held_to_one_thread_too():
    script = """
import threadpoolctl
from certgen.metrology.uncertainty.monte_carlo import one_blas_thread
with one_blas_thread():
    import scipy.linalg
    threadpoolctl.threadpool_limits(2)
    with one_blas_thread():
        print({pool["num_threads"] for pool in threadpoolctl.threadpool_info() if pool["user_api"] == "blas"})
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "{1}\n"
