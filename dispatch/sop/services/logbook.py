"""A center's logbook, and the conditions and read-outs that it records."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.utils import timezone

from dispatch import live
from dispatch.profiles import loading
from dispatch.prompts import kinds
from dispatch.prompts import services as prompts
from dispatch.prompts.models import Prompt
from dispatch.sop import rules
from dispatch.sop.models import Announcement, LogbookEntry
from dispatch.units.models import CenterSetup
from portal.accounts import access
from portal.accounts.models import User
from portal.clock.rows import DueRows
from portal.core.errors import Refused
from portal.core.formats import counted
from portal.live import topics
from portal.region.models import Center

CONDITIONS = {"air_priority": "Air priority", "severe_weather": "Severe weather", "medevac_flying": "Medevac flying"}


@topics.atomic()
def write(
    *, actor: User, center: Center, text: str, category: str = "general", reply_to: int | None = None
) -> LogbookEntry:
    """The entry that this replies to, if any, is given by its number."""
    access.require(actor, center)
    return append(center, actor, text, category, reply_to)


def append(center: Center, actor: User | None, text: str, category: str, reply_to: int | None = None) -> LogbookEntry:
    """The caller holds a transaction, and has checked the actor's access if there is one."""
    setup = CenterSetup.locked(center)
    now = timezone.now()
    entry = LogbookEntry(
        center=center,
        number=setup.logbook_length + 1,
        category=category,
        text=text,
        actor=actor,
        author=str(actor or "Divertboard"),
        at=now,
        recorded_at=now,
    )
    if reply_to is not None:
        entry.category = "reply"
        entry.reply_to = LogbookEntry.objects.filter(center=center, number=reply_to).first()
        if entry.reply_to is None:
            raise Refused(f"There is no entry {reply_to}.", "reply_to")
    entry.digest = entry.digest_after(setup.logbook_digest)
    entry.save()
    CenterSetup.objects.filter(pk=setup.pk).update(logbook_length=entry.number, logbook_digest=entry.digest)
    live.show(center)
    return entry


def faults(setup: CenterSetup) -> Iterator[str]:
    previous = ""
    length = 0
    for entry in LogbookEntry.objects.filter(center=setup.center).order_by("number").iterator():
        if entry.number != length + 1:
            yield f"entry {length + 1} is missing"
        elif entry.digest != entry.digest_after(previous):
            yield f"entry {entry.number} has been altered, or follows one that was"
        elif entry.number == setup.logbook_length and entry.digest != setup.logbook_digest:
            yield f"entry {entry.number} isn't the last entry that was written"
        previous = entry.digest
        length = entry.number
    if length < setup.logbook_length:
        yield f"entry {length + 1} is missing"
    # Read again, since an entry may have been written meanwhile.
    elif not CenterSetup.objects.filter(pk=setup.pk, logbook_length__gte=length).exists():
        yield f"entry {length} was never written by Divertboard"


@topics.atomic()
def set_condition(*, actor: User, center: Center, condition: str, on: bool) -> CenterSetup:
    access.require(actor, center)
    if condition not in CONDITIONS:
        raise Refused(f"The conditions are: {', '.join(CONDITIONS)}.", "condition")
    setup = CenterSetup.locked(center)
    if getattr(setup, condition) != on:
        setattr(setup, condition, on)
        setup.save(update_fields=[condition])
        state = "on" if on else "off"
        write(actor=actor, center=center, category="condition", text=f"{CONDITIONS[condition]} {state}")
        topics.touch(live.crews_topic(center))
    return setup


def _read_out(setup: CenterSetup, name: str, text: str, due_at: datetime) -> Prompt:
    key = f"{name} {due_at.timestamp()}"
    return prompts.new(setup.sop, due_at, center_id=setup.center_id, key=key, name=name, text=text)


@topics.atomic()
def announce(*, actor: User, center: Center, text: str, days: int = 1) -> Announcement:
    setup = CenterSetup.locked(center)
    rule = setup.sop.broadcasts
    if rule and days > rule.most_days:
        raise Refused(f"A message is broadcast for {rule.most_days} days at most.", "days")
    first = rules.first_broadcast_day(rule, timezone.now()) if rule else timezone.localdate()
    every_day = [first + timedelta(days=number) for number in range(days)]
    write(
        actor=actor,
        center=center,
        category="announcement",
        text=f"For {first:%b} {first.day}, {counted(days, 'day')}: {text}",
    )
    if rule:
        due = [
            _read_out(setup, kinds.BROADCAST.name, "Broadcast today's announcements.", rules.on(day, rule.at))
            for day in every_day
        ]
        Prompt.objects.bulk_create(due, ignore_conflicts=True)
    return Announcement.objects.create(center=center, text=text, first_day=first, last_day=every_day[-1])


def schedule_read_outs(now: datetime) -> None:
    reading = [name for name, profile in loading.installed().items() if profile.out_of_service_readouts]
    coming = Prompt.objects.filter(name=kinds.READ_OUT.name, is_raised=False, due_at__gt=now).values("center")
    unscheduled = CenterSetup.objects.filter(profile__in=reading).exclude(center__in=coming)
    rows = DueRows("Schedule read-outs", unscheduled, now)
    for setup in rows.ready:
        with rows.isolated(setup.pk), topics.atomic():
            due_at = min(rules.next_time(clock, now) for clock in setup.sop.out_of_service_readouts)
            read_out = _read_out(setup, kinds.READ_OUT.name, "Read out the out-of-service list.", due_at)
            Prompt.objects.bulk_create([read_out], ignore_conflicts=True)
