"""Examples of the rare events, for the example region."""

from datetime import datetime, timedelta

from dispatch.mci import services as casualties
from dispatch.sop.services import complaints, logbook, procedures
from portal.accounts.models import User
from portal.region.models import Agency, Center


def invent_history(now: datetime) -> None:
    center = Center.objects.get(slug="lancaster")
    dispatcher = User.objects.get(username="dispatcher")
    supervisor = User.objects.get(username="supervisor")
    _fill_logbook(center, dispatcher, supervisor)
    procedures.start(actor=dispatcher, center=center, code="air", subject="Placeholder Pike", is_drill=True)
    _hold_casualty_drill(center, dispatcher)
    _file_complaint(center, supervisor, now)


def _fill_logbook(center: Center, dispatcher: User, supervisor: User) -> None:
    logbook.write(actor=dispatcher, center=center, category="equipment", text="Position 3's headset replaced.")
    report = logbook.write(
        actor=dispatcher, center=center, category="discrepancy", text="Station 82's pagers didn't open."
    )
    logbook.write(actor=supervisor, center=center, text="The radio shop has re-tuned them.", reply_to=report.number)
    logbook.announce(actor=dispatcher, center=center, text="The Demo Road bridge is closed for repairs.", days=2)


def _hold_casualty_drill(center: Center, dispatcher: User) -> None:
    drill = casualties.declare(
        actor=dispatcher, center=center, location="the fairground", patient_count=12, is_drill=True
    )
    for number, poll in enumerate(list(drill.polls.all())[:3], start=1):
        casualties.answer(actor=dispatcher, poll=poll, immediate=number, delayed=4, minor=10)
        casualties.assign(
            actor=dispatcher, mci=drill, tag=f"D{number}", triage="immediate", unit="Medic 6-1", hospital=poll.hospital
        )
    casualties.close(actor=dispatcher, mci=drill)


def _file_complaint(center: Center, supervisor: User, now: datetime) -> None:
    complaints.file(
        actor=supervisor,
        center=center,
        against=Agency.objects.get(slug="lancaster-example-ems"),
        occurred_at=now - timedelta(days=3),
        problem="A unit left the scene without calling itself available.",
        officer=str(supervisor),
    )
