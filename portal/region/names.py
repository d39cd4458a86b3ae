"""Names for places, such that a reader can tell two of the same name apart."""

from collections import Counter
from collections.abc import Sequence

from portal.region.models import Place


def distinct(places: Sequence[Place]) -> list[str]:
    """Each place's name. A shared one is followed by the county, or by the slug if that is shared too."""
    names = Counter(place.name.casefold() for place in places)
    names_in_county = Counter((place.name.casefold(), place.county_id) for place in places)
    labels = []
    for place in places:
        name = place.name.casefold()
        if names[name] == 1:
            labels.append(place.name)
        elif place.county and names_in_county[name, place.county_id] == 1:
            labels.append(f"{place} ({place.county})")
        else:
            labels.append(f"{place} ({place.slug})")
    # Counties of two states can share a name as well.
    uses = Counter(labels)
    return [
        label if uses[label] == 1 else f"{place} ({place.slug})" for place, label in zip(places, labels, strict=True)
    ]


def by_id(kind: type[Place]) -> dict[int, str]:
    """Names each place among all of its kind, so that it has the same name in every report and for every reader."""
    places = list(kind._default_manager.select_related("county"))
    return {place.pk: name for place, name in zip(places, distinct(places), strict=True)}


def place_choices(places: Sequence[Place]) -> list[tuple[str, str]]:
    return [(place.key, name) for place, name in zip(places, distinct(places), strict=True)]
