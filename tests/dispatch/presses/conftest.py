import pytest

from tests.dispatch.helpers import cad, send, unit, wait
from tests.helpers import person


@pytest.fixture
def deliver(web):
    def with_signal(*presses, after=5):
        wait(after)
        batch = {"user": person("crew").pk, "presses": [sent | {"unit": unit().pk} for sent in presses]}
        return web("crew").post("/crew/presses/", batch, content_type="application/json").json()["answers"]

    return with_signal


@pytest.fixture
def call():
    send(cad(0, "received"), cad(0, "dispatched", "Medic 6-1"))
