"""Hospitals' feeds of 20 measures, for the parts that need them."""

import random

from divert.models import Feed, Measure
from divert.services.reporting import give_token
from portal.region.models import Hospital, Region

HOSPITALS = 500
MEASURES = 20
EVERY_SECONDS = 300


def turn_on() -> None:
    Region.objects.update_or_create(pk=Region.current().pk, defaults={"shows_load": True, "delay_ambulances": 3})
    Measure.objects.update(is_active=True)
    more = range(Measure.objects.count(), MEASURES)
    Measure.objects.bulk_create(Measure(code=f"beds_{number}", name=f"Beds {number}") for number in more)


def tokens() -> dict[str, str]:
    """Gives each hospital a feed. The tokens are by the hospital's slug."""
    feeds = [Feed(hospital=hospital, name="Bed system") for hospital in Hospital.objects.all()]
    secrets = {feed.hospital.slug: give_token(feed) for feed in feeds}
    Feed.objects.bulk_create(feeds)
    return secrets


def numbers(codes: list[str], dice: random.Random) -> dict[str, int]:
    return {code: dice.randrange(9) for code in codes} | {
        "ed_census": dice.randrange(60),
        "ed_beds": 40,
        "hospital_beds": 400,
    }


def codes() -> list[str]:
    return list(Measure.objects.values_list("code", flat=True))
