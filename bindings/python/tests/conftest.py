from pathlib import Path

import pytest

import fpatr


@pytest.fixture
def engine():
    return fpatr.Engine()


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parents[3]
