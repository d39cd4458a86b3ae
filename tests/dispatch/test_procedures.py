from datetime import timedelta
from functools import partial

import pytest
from django.utils import timezone

from dispatch.console import drills
from dispatch.incidents.models import Incident
from dispatch.profiles import loading
from dispatch.prompts.models import Prompt
from dispatch.sop.models import ProcedureRun
from dispatch.sop.services import procedures
from dispatch.units.models import CenterSetup
from portal.clock.sweep import sweep
from portal.core.errors import Conflict
from tests.dispatch.helpers import cad, center, send, typed
from tests.helpers import person, together

pytestmark = pytest.mark.usefixtures("region")
WAYS = [
    (name, procedure.code, way)
    for name, profile in loading.installed().items()
    for procedure in profile.procedures
    for way in procedure.closes_with
]


def start(profile, code, **options):
    CenterSetup.objects.filter(center=center()).update(profile=profile)
    return procedures.start(actor=person("dispatcher"), center=center(), code=code, **options)


def do(run, name, by="dispatcher"):
    """The step, after those that it needs."""
    step = next(each for each in run.procedure.steps if each.id == name)
    for earlier in set(step.after) - set(run.done):
        do(run, earlier)
    values = {field.name: (field.choices or ["given"])[0] for field in step.fields}
    procedures.do_step(actor=person(by), run=run, step=name, values=values)


def close(run, **options):
    return procedures.close(actor=person("dispatcher"), run=run, **options)


@pytest.mark.parametrize(("profile", "code", "way"), WAYS, ids=str)
def test_a_procedure_closes_only_when_a_closing_condition_is_met(profile, code, way):
    run = start(profile, code)
    for step in (each.id for each in run.procedure.steps if each.id in way):
        if not any(set(other) <= set(run.done) for other in run.procedure.closes_with):
            with pytest.raises(Conflict, match="can't be closed"):
                close(run)
        do(run, step)
    assert close(run).closed_at


@pytest.mark.parametrize("missing", ["radio_reset", "accidental"])
def test_centres_emergency_is_an_alarm_that_needs_both_confirmations(web, missing):
    run = start("centre", "emergency", subject="Medic 25")
    for step in (each.id for each in run.procedure.steps if missing not in [each.id, *each.after]):
        do(run, step)
    with pytest.raises(Conflict):
        close(run, mistake=True)
    for name in ("supervisor", "admin"):
        assert web(name).get("/console/lancaster/").text.count('class="lost alarm"') == 1


def test_cancelling_a_flight_needs_a_certification_number_and_keeps_what_was_typed(web):
    run = start("york", "air")
    cancel = next(step for step in run.procedure.steps if any(field.name == "certification" for field in step.fields))
    typed_in = {f"{cancel.id}-{field.name}": "kept" for field in cancel.fields} | {"step": cancel.id}
    early = web("dispatcher").post(run.get_absolute_url(), typed_in).text
    assert ("Do this first" in early, 'value="kept"' in early) == (True, True)
    do(run, "standby")
    do(run, "fly")
    reply = web("dispatcher").post(run.get_absolute_url(), typed_in | {f"{cancel.id}-certification": " "})
    assert list(reply.context["form"].errors) == ["certification"]
    with pytest.raises(Conflict, match="doesn't apply"):
        do(run, "cancel_standby")


def test_the_trailers_duty_chief_has_twenty_minutes(clock):
    run = start("centre", "trailer")
    timed = next(step for step in run.procedure.steps if step.minutes == 20)
    for earlier in timed.after:
        do(run, earlier)
    for seconds, raised in ((1199, False), (1, True)):
        clock.shift(seconds)
        assert sweep()
        assert run.prompts.get().is_raised == raised
    clock.shift(5)
    do(run, timed.id, by="supervisor")
    assert run.prompts.get().answered_by == person("supervisor")


def test_two_dispatchers_lose_none_of_each_others_steps(transactional_db):
    run = start("york", "air")
    together(partial(do, run, "standby"), partial(do, run, "standby", "supervisor"), partial(do, run, "fly", "admin"))
    assert sorted(run.entries.exclude(step="").values_list("actor__username", flat=True)) == [
        "admin",
        "dispatcher",
        "supervisor",
    ]


def test_a_command_starts_one_on_an_incident_and_its_steps_join_the_timeline(web, api):
    typed("NEW C1 1 Demo Road")
    typed("PROC air Medic 6-1 #0001")
    run = ProcedureRun.objects.get(subject="Medic 6-1")
    reply = api("dispatcher").post(f"/api/v1/procedures/{run.pk}/steps/", {"step": "fly"})
    assert (reply.status_code, "is required" in reply.json()["detail"]) == (400, True)
    do(run, "fly")
    assert api("dispatcher").get("/api/v1/procedures/").json()["results"][0]["done"] == ["fly"]
    assert "given" in web("dispatcher").get(f"/incidents/{run.incident_id}/").text


def test_a_drill_is_marked_left_out_of_reports_and_can_be_delayed_or_cancelled(web, api, clock, mailoutbox):
    send(cad(-9, "received", drill=True, address="1 Demo Road"), cad(-9, "dispatched", "Medic 6-1"))
    assert sweep()
    assert sweep()
    assert mailoutbox[0].subject.startswith("DRILL")
    assert "This is a drill" in web("dispatcher").get("/console/lancaster/").text
    assert not any(api("admin").get("/api/v1/reports/compliance/").json()["tables"].values())
    drills.put_off(actor=person("supervisor"), drill=Incident.objects.get(), minutes=30)
    assert Prompt.objects.get(name="next_due").due_at == timezone.now() + timedelta(minutes=30)
    alarm = start("centre", "emergency", is_drill=True)
    assert api("dispatcher").post(f"/api/v1/drills/procedure/{alarm.pk}/").status_code == 404
    api("supervisor").post(f"/api/v1/drills/procedure/{alarm.pk}/")
    assert ProcedureRun.objects.get().closed_at
