from django.utils import timezone

from divert.queries import board
from divert.services import status
from tests.helpers import LGH, acting, hospital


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
