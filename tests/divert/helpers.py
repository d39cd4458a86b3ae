from django.utils import timezone

from divert.queries import board
from divert.services import status
from tests.helpers import LGH, hospital, person


def declare(code="ed", slug=LGH, by="admin", **options):
    return status.declare(actor=person(by), hospital=hospital(slug), type=code, **options)


def renew(code="ed", slug=LGH, by="admin", **options):
    return status.renew(actor=person(by), hospital=hospital(slug), type=code, **options)


def end(code="ed", slug=LGH, by="admin", **options):
    return status.end(actor=person(by), hospital=hospital(slug), type=code, **options)


def active(slug=LGH):
    return {divert.type.code for divert in board.status(hospital(slug), timezone.now()).diverts}
