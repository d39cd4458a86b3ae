from django.utils import timezone

from divert import policy_file
from divert.queries import board
from divert.queries.verdicts import verdict
from divert.services import status
from portal.region.models import Center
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
