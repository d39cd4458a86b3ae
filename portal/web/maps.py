"""What a page needs in order to show a map. The page's script puts its own rows on it."""

import math

from django import template
from django.conf import settings
from django.db.models import Max, Min
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.utils.html import format_html
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from portal.accounts.access import public
from portal.region import outlines
from portal.region.models import Hospital
from portal.web.posted import parameter

# Outlines reach this many degrees beyond the hospitals, to fill a wide screen.
MARGIN = 2

register = template.Library()


def asked_for(request: HttpRequest) -> bool:
    return parameter(request, "view") == "map"


@register.filter
def on_map(hospital: Hospital) -> str:
    """The attributes of a row that is to be a marker. With no position, it is counted as missing."""
    position = ",".join(map(str, hospital.position or ()))
    approximate = " data-approximate" if hospital.is_approximate else ""
    return format_html(
        'data-marker="{}" data-name="{}" data-position="{}"{}', hospital.slug, hospital, position, approximate
    )


@register.simple_tag
def street_tiles() -> str:
    if not settings.MAP_TILES:
        return ""
    return format_html('data-tiles="{}" data-tiles-credit="{}"', settings.MAP_TILES, settings.MAP_CREDIT)


def _around_hospitals() -> outlines.Box | None:
    latitude = Coalesce("latitude", "zip_latitude")
    longitude = Coalesce("longitude", "zip_longitude")
    edges = Hospital.objects.filter(is_active=True).aggregate(
        west=Min(longitude), south=Min(latitude), east=Max(longitude), north=Max(latitude)
    )
    if None in edges.values():
        return None
    return outlines.Box(
        west=math.floor(edges["west"]) - MARGIN,
        south=math.floor(edges["south"]) - MARGIN,
        east=math.ceil(edges["east"]) + MARGIN,
        north=math.ceil(edges["north"]) + MARGIN,
    )


@public
@require_safe
@gzip_page
def counties(request: HttpRequest) -> HttpResponse:
    box = _around_hospitals()
    content = outlines.geojson(box) if box else b'{"type":"FeatureCollection","features":[]}'
    return HttpResponse(content, "application/geo+json", headers={"Cache-Control": "max-age=300"})
