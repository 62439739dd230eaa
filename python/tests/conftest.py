import os
from pathlib import Path

import pytest


@pytest.fixture
def grammars() -> Path:
    return Path(__file__).parents[2] / "grammars"


@pytest.fixture
def corpora() -> Path:
    if "GELID_SHARED" not in os.environ:
        pytest.skip("GELID_SHARED is not set")
    return Path(os.environ["GELID_SHARED"]) / "corpora"
