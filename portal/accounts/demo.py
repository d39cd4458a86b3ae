from datetime import datetime

from django.contrib.auth.hashers import make_password

from portal.accounts import queries
from portal.accounts.models import Membership, User
from portal.region.models import Agency, Center, Hospital

PASSWORD = "divert-demo"
NAMES = ["user", "manager", "dispatcher", "supervisor", "crew", "officer", "admin"]


def load(now: datetime) -> None:
    password = make_password(PASSWORD)
    people = [
        User.objects.create(
            username=name,
            full_name=f"Demo {name}",
            email=f"{name}@example.org",
            password=password,
            is_admin=name == "admin",
        )
        for name in NAMES
    ]
    places = [
        Hospital.objects.get(slug="lancaster-general-hospital"),
        Center.objects.get(slug="lancaster"),
        Agency.objects.get(slug="lancaster-example-ems"),
    ]
    roles = [(place, manages) for place in places for manages in (False, True)]
    for person, (place, manages) in zip(people, roles, strict=False):
        Membership.objects.create(user=person, is_manager=manages, **{place.KIND: place})


def sign_ins() -> list[User]:
    return list(queries.with_memberships(User.objects.filter(username__in=NAMES).order_by("pk")))
