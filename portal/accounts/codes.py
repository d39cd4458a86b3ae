"""Authenticator-app codes and recovery codes, on django-otp, which also slows down guessing."""

from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

from portal.accounts import audit
from portal.accounts.models import User
from portal.core.errors import Refused
from portal.live import topics
from portal.region.models import Region

WRONG = "That code isn't right, or came too soon after a wrong one. Wait a moment and try the app's next code."


def are_on(person: User) -> bool:
    return TOTPDevice.objects.filter(user=person, confirmed=True).exists()


def are_required(person: User) -> bool:
    return person.is_admin and Region.current().admins_need_codes


def must_be_set_up(person: User) -> bool:
    return are_required(person) and not are_on(person)


def unconfirmed(person: User) -> TOTPDevice:
    waiting = TOTPDevice.objects.filter(user=person, confirmed=False).first()
    return waiting or TOTPDevice.objects.create(user=person, name="app", confirmed=False)


@topics.atomic()
def accepts(person: User, code: str, *, confirmed: bool = True) -> bool:
    """Checks a code, which works once. It doesn't raise, since a rollback would forget the failed try."""
    code = "".join(code.split()).lower()
    is_from_app = code.isdecimal() and len(code) <= 6
    model = TOTPDevice if is_from_app else StaticDevice
    devices = model.objects.select_for_update().filter(user=person, confirmed=confirmed)
    return any(device.verify_token(code) for device in devices)


def turn_on(person: User, code: str) -> list[str]:
    """Turns a person's codes on, and gives their recovery codes."""
    if not accepts(person, code, confirmed=False):
        raise Refused(WRONG, "code")
    recovery = [StaticToken.random_token() for _ in range(10)]
    with topics.atomic():
        TOTPDevice.objects.filter(pk=unconfirmed(person).pk).update(confirmed=True)
        device = StaticDevice.objects.create(user=person, name="recovery")
        StaticToken.objects.bulk_create(StaticToken(device=device, token=token) for token in recovery)
        audit.record(person, f"Turned on authenticator codes for {person}")
    return recovery


@topics.atomic()
def turn_off(*, actor: User | None, person: User) -> None:
    if are_on(person):
        audit.record(actor, f"Turned off authenticator codes for {person}")
        topics.touch(topics.person(person.pk))
    for model in (TOTPDevice, StaticDevice):
        model.objects.filter(user=person).delete()
