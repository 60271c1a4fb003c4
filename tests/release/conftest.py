"""These tests run the build folder that INWARD_BUILD names, which is build/ by default."""

import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def build():
    return Path(os.environ.get("INWARD_BUILD") or Path(__file__).resolve().parents[2] / "build").resolve()


@pytest.fixture(scope="session")
def program(build):
    return build / "bin" / "inward"
