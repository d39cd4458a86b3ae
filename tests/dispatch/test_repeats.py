"""What comes again within seconds is a double click only if it says the same thing."""

from functools import partial

import pytest

from dispatch.incidents.models import Incident
from dispatch.mci import services as casualties
from dispatch.sop.services import procedures
from portal.core.errors import Conflict
from tests.dispatch.helpers import cad, center, dispatcher, send
from tests.helpers import person


@pytest.fixture
def declare(region):
    return partial(casualties.declare, actor=person("dispatcher"), center=center(), location="Route 283")


def test_the_same_mass_casualty_twice_is_one(declare):
    assert declare(patient_count=8) == declare(patient_count=8)


def test_another_count_is_not_swallowed(declare):
    declare(patient_count=8)
    with pytest.raises(Conflict, match="8 patients"):
        declare(patient_count=28)


def test_another_incident_has_its_own_mass_casualty(declare):
    declare(patient_count=8)
    send(cad(-1, "received", type="Crash"))
    incident = Incident.objects.get()
    assert declare(patient_count=8, incident=incident).incident == incident


def test_a_step_put_back_to_its_first_value_is_recorded(region):
    actor = dispatcher("york")
    profile = center("york").setup.sop
    code, step = next(
        (procedure.code, procedure.steps[0])
        for procedure in profile.procedures
        if procedure.steps[0].fields and not any(field.choices for field in procedure.steps[0].fields)
    )
    run = procedures.start(actor=actor, center=center("york"), code=code)
    for text in ("North", "South", "North", "North"):
        procedures.do_step(actor=actor, run=run, step=step.id, values={field.name: text for field in step.fields})
    recorded = [entry.values[step.fields[0].name] for entry in run.entries.filter(step=step.id).order_by("pk")]
    assert recorded == ["North", "South", "North"]
