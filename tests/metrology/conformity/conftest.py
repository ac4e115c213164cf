import math

import pytest

from certgen.job.sections import DecisionRule
from certgen.metrology.conformity.rules import decide
from certgen.metrology.uncertainty.budget import Budget, Contribution


@pytest.fixture(scope="session")
def judged():
    """The value in metres, the budget and the verdict, for a value, a tolerance and u in µm."""

    def judge(value, tolerance, uncertainty, *, degrees=math.inf, cmc=0.0, **rule):
        budget = Budget((Contribution("Noise", uncertainty * 1e-6, degrees_of_freedom=degrees),), cmc * 1e-6)
        return value * 1e-6, budget, decide(value * 1e-6, tolerance * 1e-6, budget, DecisionRule(**rule))

    return judge
