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
from tests.helpers import member, person, together
from tests.pages import filled_in, seen, seen_in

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
def test_centres_emergency_needs_both_confirmations_to_close_as_a_mistake(missing):
    run = start("centre", "emergency", subject="Medic 25")
    for step in run.procedure.steps:
        if missing not in [step.id, *step.after] and step.id != "outcome":
            do(run, step.id)
    with pytest.raises(Conflict):
        close(run, mistake=True)


@pytest.mark.parametrize("name", ["supervisor", "admin"])
def test_centres_emergency_is_one_alarm_on_the_console_until_it_is_closed(web, name):
    run = start("centre", "emergency", subject="Medic 25")
    do(run, run.procedure.steps[0].id)
    alerts = seen_in(web(name).get("/console/lancaster/"), "//*[@role='alert']")
    assert sum(str(run) in alert for alert in alerts) == 1


def cancel_flight(client, run, certification):
    """Sends the form of the step that cancels a flight, and gives the reply and the certification field's name."""
    step = next(step for step in run.procedure.steps if any(field.name == "certification" for field in step.fields))
    form = {f"{step.id}-{field.name}": "given" for field in step.fields}
    name = f"{step.id}-certification"
    return client.post(run.get_absolute_url(), form | {"step": step.id, name: certification}), name


@pytest.fixture
def flight(region):
    run = start("york", "air")
    do(run, "standby")
    do(run, "fly")
    return run


def test_a_step_taken_too_early_is_refused_and_keeps_what_was_typed(web):
    reply, field = cancel_flight(web("dispatcher"), start("york", "air"), certification="123456")
    assert "Do this first" in seen(reply)
    assert filled_in(reply, field) == ["123456"]


def test_cancelling_a_flight_needs_a_certification_number(flight, web):
    reply, _ = cancel_flight(web("dispatcher"), flight, certification=" ")
    assert list(reply.context["form"].errors) == ["certification"]


def test_a_standby_cant_be_cancelled_once_the_helicopter_flies(flight):
    with pytest.raises(Conflict, match="doesn't apply"):
        do(flight, "cancel_standby")


def start_the_trailers_timer():
    run = start("centre", "trailer")
    timed = next(step for step in run.procedure.steps if step.minutes == 20)
    for earlier in timed.after:
        do(run, earlier)
    return run, timed


def test_the_trailers_duty_chief_has_twenty_minutes(clock):
    run, _ = start_the_trailers_timer()
    clock.shift(timedelta(minutes=20, seconds=-1))
    assert sweep()
    assert not run.prompts.get().is_raised
    clock.shift(1)
    assert sweep()
    assert run.prompts.get().is_raised


def test_doing_a_late_step_answers_its_prompt(clock):
    run, timed = start_the_trailers_timer()
    clock.shift(timedelta(minutes=21))
    assert sweep()
    do(run, timed.id, by="supervisor")
    assert run.prompts.get().answered_by == person("supervisor")


def test_dispatchers_working_at_once_lose_none_of_each_others_steps(transactional_db):
    run = start("york", "air")
    member("relief", center())
    together(partial(do, run, "standby"), partial(do, run, "standby", "supervisor"), partial(do, run, "fly", "relief"))
    actors = run.entries.exclude(step="").values_list("actor__username", flat=True)
    assert sorted(actors) == ["dispatcher", "relief", "supervisor"]


@pytest.fixture
def on_an_incident(region):
    typed("NEW C1 1 Demo Road")
    typed("PROC air Medic 6-1 #0001")
    return ProcedureRun.objects.get()


def test_a_command_starts_a_procedure_on_an_incident(on_an_incident):
    assert on_an_incident.subject == "Medic 6-1"
    assert on_an_incident.incident == Incident.objects.get()


def test_the_api_refuses_a_step_without_its_fields(on_an_incident, api):
    reply = api("dispatcher").post(f"/api/v1/procedures/{on_an_incident.pk}/steps/", {"step": "fly"})
    assert reply.status_code == 400
    assert "is required" in reply.json()["detail"]


def test_the_api_lists_the_steps_that_are_done(on_an_incident, api):
    do(on_an_incident, "fly")
    assert api("dispatcher").get("/api/v1/procedures/").json()["results"][0]["done"] == ["fly"]


def test_a_procedures_steps_join_the_incidents_timeline(on_an_incident, web):
    do(on_an_incident, "fly")
    assert "given" in seen(web("dispatcher").get(f"/incidents/{on_an_incident.incident_id}/"))


@pytest.fixture
def drill(region, clock, mailoutbox):
    """A drill whose prompt has been ignored for long enough to go to the supervisor."""
    send(cad(-9, "received", drill=True, address="1 Demo Road"), cad(-9, "dispatched", "Medic 6-1"))
    assert sweep()
    assert sweep()
    return Incident.objects.get()


def test_a_drills_mail_says_that_it_is_one(drill, mailoutbox):
    assert mailoutbox[0].subject.startswith("DRILL")


def test_a_drill_is_marked_on_the_console(drill, web):
    assert "This is a drill" in seen(web("dispatcher").get("/console/lancaster/"))


def test_a_drill_is_left_out_of_reports(drill, api):
    assert not any(api("supervisor").get("/api/v1/reports/compliance/").json()["tables"].values())


def test_a_supervisor_puts_off_a_drill(drill):
    drills.put_off(actor=person("supervisor"), drill=drill, minutes=30)
    assert Prompt.objects.get(name="next_due").due_at == timezone.now() + timedelta(minutes=30)


def test_a_supervisor_cancels_a_drill(api):
    alarm = start("centre", "emergency", is_drill=True)
    api("supervisor").post(f"/api/v1/drills/procedure/{alarm.pk}/")
    assert ProcedureRun.objects.get().closed_at


def test_a_dispatcher_cant_cancel_a_drill(api):
    alarm = start("centre", "emergency", is_drill=True)
    assert api("dispatcher").post(f"/api/v1/drills/procedure/{alarm.pk}/").status_code == 404
