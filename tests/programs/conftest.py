import pint
import pytest


@pytest.fixture(scope="session")
def own():
    """A registry of the program's own, which shares nothing with certgen's."""
    return pint.UnitRegistry()


@pytest.fixture
def parabola(own):
    """An edge whose slope rises by 10 µrad with each of 4 steps of 100 mm: its middle is 2 µm low."""

    def job(readings=None, **measurement):
        slopes = own.Quantity([-15.0, -5.0, 5.0, 15.0], "microradian")
        return {
            "kind": "straightedge",
            "item": {"length": "400 mm"},
            "measurement": {
                "readings": {"AB": slopes if readings is None else readings},
                "step": own.Quantity(100, "mm"),
                "repeatability": "0.1 µrad",
                **measurement,
            },
            "evaluation": {"trials": 1000},
        }

    return job
