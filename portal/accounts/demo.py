from datetime import datetime

from django.contrib.auth.hashers import make_password

from portal.accounts import queries
from portal.accounts.models import Membership, User
from portal.region.models import Agency, Center, Hospital

PASSWORD = "divert-demo"
NAMES = ["user", "manager", "dispatcher", "supervisor", "crew", "officer", "admin"]


def load(now: datetime) -> None:
    password = make_password(PASSWORD)
    people = {
        name: User.objects.create(
            username=name,
            full_name=f"Demo {name}",
            email=f"{name}@example.org",
            password=password,
            is_admin=name == "admin",
        )
        for name in NAMES
    }
    hospital = Hospital.objects.get(slug="lancaster-general-hospital")
    center = Center.objects.get(slug="lancaster")
    agency = Agency.objects.get(slug="lancaster-example-ems")
    Membership.objects.create(user=people["user"], hospital=hospital)
    Membership.objects.create(user=people["manager"], hospital=hospital, is_manager=True)
    Membership.objects.create(user=people["dispatcher"], center=center)
    Membership.objects.create(user=people["supervisor"], center=center, is_manager=True)
    Membership.objects.create(user=people["crew"], agency=agency)
    Membership.objects.create(user=people["officer"], agency=agency, is_manager=True)


def sign_ins() -> list[User]:
    return list(queries.with_memberships(User.objects.filter(username__in=NAMES).order_by("pk")))
