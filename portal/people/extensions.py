"""What this app adds to the layers below it."""

from django.dispatch import receiver

from portal.accounts.models import User
from portal.accounts.services import person_changed, person_deleted
from portal.alerts.kinds import KINDS
from portal.live.events import QUEUED_VIEWS
from portal.people import checklist, importer, invitations, joining, menu, services
from portal.tables.undo import UNDO_RULES
from portal.web.checklist import STEPS
from portal.web.navigation import MENU

MENU.add(*menu.ENTRIES)
KINDS.add(services.PASSWORD_LINK, invitations.INVITED, joining.JOINING)
STEPS.add(checklist.MANAGERS)
UNDO_RULES.add(*importer.UNDOING)
# Thousands of open screens ask this, and nobody is waiting for the answer.
QUEUED_VIEWS.add("still-here")


@receiver(person_changed)
def follow_change(person: User, actor: User, **signal: object) -> None:
    invitations.follow_change(actor=actor, person=person)


@receiver(person_deleted)
def forget_identities(person: User, **signal: object) -> None:
    person.identities.all().delete()
