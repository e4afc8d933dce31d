import os

import pytest

from tests.districts.small import DISTRICT
from tests.office.session import Office, is_available


@pytest.fixture(scope="session")
def office(tmp_path_factory):
    if not is_available():
        assert not os.environ.get("PYSOLVER_REQUIRE_OFFICE"), "LibreOffice and python3-uno are missing"
        pytest.skip("needs LibreOffice and python3-uno")
    office = Office(tmp_path_factory.mktemp("office"))
    yield office
    office.quit()


@pytest.fixture
def open_book(office):
    """Documents stay open to the end: closing one from outside can deadlock LibreOffice."""
    return office.open


@pytest.fixture
def book(open_book, template):
    return open_book(template)


@pytest.fixture
def district(open_book, cli, tmp_path):
    cli("new", tmp_path / "district.xlsm", "--from", DISTRICT)
    return open_book(tmp_path / "district.xlsm")


@pytest.fixture
def example(open_book, cli, tmp_path):
    cli("new", tmp_path / "example.xlsm", "--district")
    return open_book(tmp_path / "example.xlsm")
