import pytest

from pipeline.support.strings import python_strings


@pytest.fixture(autouse=True)
def as_in_a_run():
    with python_strings():
        yield
