import os
from unittest.mock import patch

# The tests run side by side, and their matrices are small.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

from crowdsway.cli import main

# FUZZ_EXAMPLES=100000 turns the quick property tests into a long search.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("FUZZ_EXAMPLES", 60)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _one_core_each():
    """The tests already run side by side, and what they patch would not reach a helper process."""
    with patch("crowdsway.helpers.parallel", cores=lambda: 1):
        yield


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder; gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        with pytest.raises(SystemExit) as done:
            main(list(map(str, arguments)))
        return done.value.code or 0, *capsys.readouterr()

    return call
