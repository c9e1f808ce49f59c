"""What happens to a test when the machine lacks something that it needs."""

import os

import pytest


def require(present, reason):
    """Skip the test on a user's machine; fail it in CI, which must have everything."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
