import os
import shutil

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

import fuzzycream as fc
from fuzzycream.cli import main
from fuzzycream.engine import workload

# Tests use few rows, which would otherwise never reach the kernels. Those of the plain evaluator
# ask for it by name.
workload.patience = 0

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("FUZZYCREAM_EXAMPLES", "60")),
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def ma():
    return fc.load_model("ma2016")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(folder):
    """Run a command in an empty folder, and insist on its exit status."""

    def run(*words, status=0, input=None):
        result = CliRunner().invoke(
            main, list(map(str, words)), input=input, catch_exceptions=False
        )
        assert result.exit_code == status, result.output
        return result

    return run


@pytest.fixture
def tool():
    """The path of an outside program. Without it a test is skipped, except in CI."""

    def find(name):
        if path := shutil.which(name):
            return path
        if os.environ.get("FUZZYCREAM_REQUIRE_TOOLS"):
            pytest.fail(f"{name} is not installed")
        pytest.skip(f"{name} is not installed")

    return find
