"""What the words on a run card mean at one center."""

import re
from collections.abc import Collection

from dispatch.units.importer import APPARATUS
from dispatch.units.models import Station, Unit
from portal.core.errors import Refused
from portal.region.models import Center


def apparatus(center: Center) -> set[str]:
    own = Unit.objects.filter(center=center).exclude(apparatus="").values_list("apparatus", flat=True)
    return APPARATUS | {name.lower() for name in own}


def station_ids(center: Center, text: str) -> list[int]:
    """The stations that the text names, in order and each once. The word "Station" may be left out."""
    known = {station.name.lower(): station.pk for station in Station.objects.filter(center=center)}
    ids = []
    for name in _station_names(text, known):
        pk = known.get(name.lower()) or known.get(f"station {name.lower()}")
        if pk is None:
            raise Refused(f"{center} has no station “{name}”.", "stations")
        ids.append(pk)
    return list(dict.fromkeys(ids))


def _station_names(text: str, known: Collection[str]) -> list[str]:
    names = []
    for line in text.splitlines():
        line = line.strip()
        # A station's own name may hold a comma.
        if line.lower() in known:
            names.append(line)
        else:
            names += re.split(r"\s*[,;>]\s*", line)
    return [name for name in names if name]
