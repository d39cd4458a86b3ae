"""The checklist's steps for whoever runs the server."""

from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from portal.alerts.transports import mail_is_set_up
from portal.core.formats import full_when
from portal.ops import schedule
from portal.web.checklist import Step

BACKUP_LASTS = timedelta(days=7)


def _mail() -> str:
    lacks = []
    if not settings.HAS_PUBLIC_URL:
        lacks.append("Set DIVERTBOARD_URL to the address that people will use.")
    if not mail_is_set_up():
        lacks.append("Set DIVERTBOARD_EMAIL_URL to a mail relay, like smtp+tls://user:password@host:587.")
    return " ".join([*lacks, "Then start the server again."]) if lacks else ""


def _backups() -> str:
    latest = schedule.latest()
    if latest is None:
        return "None has been made."
    return f"The latest is from {full_when(latest)}." if timezone.now() - latest > BACKUP_LASTS else ""


STEPS = [
    Step(
        "Set up e-mail and the board's address",
        "For invitations, and reminders that a divert will lapse. Without e-mail, you print the invitations.",
        _mail,
        [("Health", "health")],
        order=30,
    ),
    Step(
        "Check the backups",
        "One is made each day. Have them copied off the server.",
        _backups,
        [("Health", "health")],
        order=80,
    ),
]
