import os
import shutil
import time

import pytest

from pysolver.cli import main
from tests.helpers import ROOT, Result


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        return Result(main([str(argument) for argument in arguments]), capsys.readouterr())

    return run


@pytest.fixture
def template(tmp_path):
    path = tmp_path / "plan.xlsm"
    shutil.copy(ROOT / "xlsm_template" / "water.xlsm", path)
    return path


def seed_of(item):
    return item.callspec.params.get("seed", 0) if hasattr(item, "callspec") else 0


def pytest_addoption(parser):
    parser.addoption("--deadline", type=float, help="skip the tests that would start after this Unix time")


def pytest_configure(config):
    """Many tests start a Python of their own, which would otherwise compile the package each time."""
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Plain `pytest` tries each property on its first seed, which keeps it quick. A deadline cuts the last seeds."""
    for item in filter(seed_of, items):
        item.add_marker(pytest.mark.wide)
    if config.getoption("deadline"):
        items.sort(key=seed_of)


def pytest_runtest_setup(item):
    if (deadline := item.config.getoption("deadline")) and time.time() > deadline:
        pytest.skip("the deadline has passed")
