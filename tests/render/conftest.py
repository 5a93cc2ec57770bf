import pytest

from tests.awkward_report import awkward_report


@pytest.fixture
def everything():
    return awkward_report()
