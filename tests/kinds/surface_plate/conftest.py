import pytest

from tests.simulated import world as simulated_world


@pytest.fixture(scope="session")
def world():
    """Simulated surfaces and feet, which share nothing with certgen's model."""
    return simulated_world
