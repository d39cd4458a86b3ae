import pytest

from tests.helpers import command


@pytest.fixture
def load(new_region, table):
    return lambda text, *flags: command("import_hospitals", table(text), *flags)
