from django.utils import timezone
from rest_framework.test import APIClient

from divert import policy_file
from divert.models import Feed, Load, Measure
from divert.queries import board
from divert.queries.load import Gauge
from divert.queries.verdicts import verdict
from divert.services import measures, reporting, status
from portal.region.models import Center, Region
from tests.helpers import LGH, acting, hospital, staff


def declare(code="ed", slug=LGH, by=None, **options):
    place = hospital(slug)
    return status.declare(actor=acting(by, place), hospital=place, type=code, **options)


def renew(code="ed", slug=LGH, by=None, **options):
    place = hospital(slug)
    return status.renew(actor=acting(by, place), hospital=place, type=code, **options)


def end(code="ed", slug=LGH, by=None, **options):
    place = hospital(slug)
    return status.end(actor=acting(by, place), hospital=place, type=code, **options)


def active(slug=LGH):
    return {divert.type.code for divert in board.status(hospital(slug), timezone.now()).diverts}


def adopt(policy):
    return policy_file.load(actor=None, text=policy)


def verdict_for(need, slug=LGH):
    return verdict(board.status(hospital(slug), timezone.now()), need).state


def make_authority(slug="york"):
    """Gives one of its dispatchers."""
    Center.objects.filter(slug=slug).update(is_authority=True)
    return staff(Center.objects.get(slug=slug))


FLOOD = """
[[diverts]]
code = "flood"
name = "Flood"
meaning = "The building is flooded."
minutes = 240
closes = true
"""
ED_NEEDS_APPROVAL = """
[[diverts]]
code = "ed"
approval = true
"""
TIME_CRITICAL = """
[[needs]]
code = "stemi"
time_critical = true

[[needs]]
code = "stroke"
time_critical = true
"""


def use_every_measure():
    Measure.objects.update(is_active=True)
    Region.objects.update(shows_load=True)


def add_feed(slug=LGH, **fields):
    """Gives the feed, and a client with its token."""
    feed = Feed(hospital=hospital(slug), name="Bed system", **fields)
    secret = reporting.give_token(feed)
    feed.save()
    client = APIClient(headers={"Authorization": f"Bearer {secret}"})
    client.default_format = "json"
    return feed, client


def report_numbers(slug=LGH, at=None, **numbers):
    place = hospital(slug)
    return measures.post(sender=staff(place), hospital=place, numbers=numbers, at=at, is_typed=True)


def standing(slug=LGH):
    """A hospital's numbers and scores as they are now, by code."""
    load = Load.objects.filter(hospital__slug=slug).first()
    return {figure.code: figure for figure in Gauge(timezone.now()).everything(load)}


def values(slug=LGH):
    return {code: figure.value for code, figure in standing(slug).items()}
