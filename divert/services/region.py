"""Keeps the board true when the region's lists are edited."""

from django.db.models import Q
from django.utils import timezone

from divert.models import Area
from divert.queries import board
from divert.services import overload
from portal.core.errors import Conflict


def region_changed() -> None:
    no_longer_allowed = Q(hospital__is_active=False) | Q(type__is_active=False)
    no_longer_allowed |= Q(type__trauma_centers_only=True, hospital__trauma_center=False)
    if divert := board.active(timezone.now()).filter(no_longer_allowed).first():
        raise Conflict(f"The {divert} is active. End it first, or wait until it expires.")
    overload.review(Area.objects.all(), may_start=False)
