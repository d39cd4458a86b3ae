"""What people are sent about their accounts."""

from datetime import timedelta

from django.contrib.auth.tokens import default_token_generator
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from portal.accounts import audit
from portal.accounts.models import User
from portal.alerts import services as alerts
from portal.alerts.kinds import Kind
from portal.alerts.models import Message
from portal.live import topics

PASSWORD_LINK = Kind("password", "A link to reset a password")


@topics.atomic()
def send_reset_link(name: str) -> None:
    """Mails a link to each account with this user name or address, unless one was sent in the last five minutes."""
    people = User.objects.filter(Q(username=User.normalize_username(name)) | Q(email__iexact=name), is_active=True)
    recent = Message.objects.filter(kind=PASSWORD_LINK.code, created_at__gt=timezone.now() - timedelta(minutes=5))
    for person in people.exclude(email="").exclude(pk__in=recent.values("user")):
        # Someone who is only invited, or who signs in through a provider, has no password to reset.
        if not person.has_usable_password():
            continue
        path = reverse("reset", args=[person.pk, default_token_generator.make_token(person)])
        body = f"Someone asked to reset the password of {person.username}. The link works once, within an hour."
        alerts.queue(PASSWORD_LINK.alert("Reset your Divertboard password", body, path), [person])
        audit.record(None, f"Sent a password link to {person}")
