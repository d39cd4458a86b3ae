"""A place's join link, and the people who ask through it."""

from datetime import timedelta

from django.contrib.auth.hashers import check_password
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from portal.accounts import access, audit, queries
from portal.accounts import services as accounts
from portal.accounts.models import ONLY_INVITED, User
from portal.alerts import services as alerts
from portal.alerts.kinds import Kind
from portal.alerts.transports import mail_is_set_up
from portal.core.errors import Conflict, Refused
from portal.live import topics
from portal.people.models import JoinLink, JoinRequest
from portal.region.models import Place, Region

LINK_LASTS = timedelta(days=30)
REQUEST_LASTS = timedelta(days=14)
MOST_WAITING = 200

JOINING = Kind("joining", "Someone asks to join, or has been approved")


def _at(place: Place) -> dict[str, Place]:
    return {place.KIND: place}


def links() -> QuerySet[JoinLink]:
    return JoinLink.objects.filter(expires_at__gt=timezone.now()).select_related("hospital", "center", "agency")


def requests() -> QuerySet[JoinRequest]:
    recent = JoinRequest.objects.filter(asked_at__gt=timezone.now() - REQUEST_LASTS)
    return recent.select_related("hospital", "center", "agency")


def links_of(manager: User) -> QuerySet[JoinLink]:
    return links() if manager.is_admin else links().filter(queries.at_managed_place(manager))


def requests_for(manager: User) -> QuerySet[JoinRequest]:
    return requests() if manager.is_admin else requests().filter(queries.at_managed_place(manager))


def waiting_note(manager: User) -> str:
    waiting = requests_for(manager).count()
    return f"{waiting} waiting for your approval" if waiting else ""


def request_named(username: str) -> JoinRequest | None:
    """An account that has taken the name meanwhile comes first."""
    return requests().filter(username=username).exclude(username__in=User.objects.values("username")).first()


def is_password_of(request: JoinRequest | None, password: str) -> bool:
    """It takes as long with no request, so that the time doesn't tell who has asked."""
    return check_password(password, request.password if request else "")


def _has_manager(place: Place) -> bool:
    return bool(alerts.members([place], managers=True))


def approver(place: Place) -> str:
    return f"a manager of {place}" if _has_manager(place) else "the region's administrator"


def _tell_approvers(place: Place) -> None:
    alert = JOINING.alert(f"Someone asks to join {place}", path=reverse("joining"))
    alerts.tell(place, alert, managers=True)
    if not _has_manager(place) and mail_is_set_up():
        administrators = User.objects.filter(is_admin=True, is_active=True).exclude(ONLY_INVITED).exclude(email="")
        alerts.queue(alert, list(administrators))


@topics.atomic()
def make_link(*, actor: User, place: Place) -> JoinLink:
    """It replaces the place's earlier link."""
    access.require(actor, place, manager=True)
    Region.locked()
    JoinLink.objects.filter(**_at(place)).delete()
    audit.record(actor, f"Made a join link for {place}")
    return JoinLink.objects.create(expires_at=timezone.now() + LINK_LASTS, **_at(place))


@topics.atomic()
def turn_off(*, actor: User, link: JoinLink) -> None:
    access.require(actor, link.place, manager=True)
    link.delete()
    audit.record(actor, f"Turned off the join link of {link.place}")


def _require_free(person: User) -> None:
    try:
        person.full_clean()
    except ValidationError as error:
        field, found = next(iter(error.message_dict.items()))
        raise Refused(found[0], field) from error
    if requests().filter(username=person.username).exists():
        raise Conflict("Someone has already asked with that user name. If it was you, it is waiting.", "username")


def ask(*, link: JoinLink, full_name: str, username: str, email: str, password: str) -> None:
    place = link.place
    if requests().filter(**_at(place)).count() >= MOST_WAITING:
        raise Conflict(f"Too many people are waiting for approval. Tell {approver(place)}, and try again later.")
    person = User(username=User.normalize_username(username), full_name=full_name, email=email)
    if "@" in person.username and person.username != email.casefold():
        raise Refused("A user name with @ in it must be your own e-mail address.", "username")
    accounts.hash_password(person, password)
    with topics.atomic():
        Region.locked()
        JoinRequest.objects.exclude(pk__in=requests().values("pk")).delete()
        _require_free(person)
        # Managers are told once, however many come before they look.
        if not requests().filter(**_at(place)).exists():
            _tell_approvers(place)
        details = {name: getattr(person, name) for name in ("full_name", "username", "email", "password")}
        JoinRequest.objects.create(asked_at=timezone.now(), **details, **_at(place))


def _take_off_list(actor: User, request: JoinRequest) -> None:
    access.require(actor, request.place, manager=True)
    Region.locked()
    was_waiting, _ = JoinRequest.objects.filter(pk=request.pk).delete()
    if not was_waiting:
        raise Conflict(f"Someone else has already answered {request}.")


@topics.atomic()
def approve(*, actor: User, request: JoinRequest) -> User:
    """They become a plain user of that place, with the password that they chose."""
    _take_off_list(actor, request)
    details = {name: getattr(request, name) for name in ("full_name", "username", "email", "password")}
    person = User(email_is_self_given=True, **details)
    accounts.add_account(actor=actor, person=person, roles={request.place: False}, verb="Approved")
    if person.email and mail_is_set_up():
        body = f"Sign in as {person.username}, with the password that you chose."
        alerts.queue(JOINING.alert(f"You have joined {request.place}", body, reverse("sign-in")), [person])
    return person


@topics.atomic()
def decline(*, actor: User, request: JoinRequest) -> None:
    _take_off_list(actor, request)
    audit.record(actor, f"Declined {request} ({request.username}) for {request.place}")
