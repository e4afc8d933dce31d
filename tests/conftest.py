import shutil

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


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Plain `pytest` tries each property on its first seeds, which keeps it quick."""
    for item in items:
        if hasattr(item, "callspec") and item.callspec.params.get("seed", 0) >= 3:
            item.add_marker(pytest.mark.wide)
