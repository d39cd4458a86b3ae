"""What this app adds to the layers below it."""

from django.dispatch import receiver

from portal.accounts.models import User
from portal.accounts.services import person_deleted
from portal.alerts import delivery, menu, push, services
from portal.clock.sweep import JOBS
from portal.core.commands import START_CHECKS
from portal.web.navigation import MENU
from portal.web.stream import TOPICS

JOBS.add(delivery.follow_clock_back, delivery.hand_out, delivery.discard_old)
MENU.add(*menu.ENTRIES)
START_CHECKS.add(push.make_key_at_start)
TOPICS.add(services.topics_for)


@receiver(person_deleted)
def forget_person(person: User, **signal: object) -> None:
    services.forget_person(person)
