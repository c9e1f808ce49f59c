"""Fixtures for things that a user's machine may lack."""

from pathlib import Path

import pytest

from tests.environment import require

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def corpus():
    """The folder of real topology files."""
    require((SHARED / "corpus").is_dir(), "the topology corpus is not at ../shared/corpus")
    return SHARED / "corpus"


@pytest.fixture(scope="session")
def expected():
    """The folder of answers worked out with other tools."""
    require((SHARED / "expected").is_dir(), "the expected values are not at ../shared/expected")
    return SHARED / "expected"
