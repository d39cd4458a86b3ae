"""Decides which known hospital a row of a list means."""

import re
from collections import defaultdict
from collections.abc import Iterator

from portal.core.errors import Refused
from portal.region.models import County, Hospital
from portal.region.rules import fold

# A shorter ID may be a mere row number, which says nothing of which hospital is meant.
SHORTEST_LIST_ID = 5
KEYS = ("slug", "cms_id", "list_id", "name")


def _site(hospital: Hospital) -> tuple[str, float | None, float | None]:
    return fold(hospital.address), hospital.latitude, hospital.longitude


def _door(hospital: Hospital) -> str:
    """Its street number and ZIP code, on which lists agree however they spell the street."""
    number = re.match(r"\d+", hospital.address)
    return f"{number[0]} {hospital.zip_code}" if number and hospital.zip_code else ""


def _is_at_same_address(one: Hospital, other: Hospital) -> bool:
    is_spelled_alike = bool(one.address) and fold(one.address) == fold(other.address)
    return is_spelled_alike or (bool(_door(one)) and _door(one) == _door(other))


def has_moved(known: Hospital, given: Hospital) -> bool:
    """Whether both its street number and its ZIP code differ."""
    parts = list(zip(_door(known).split(), _door(given).split(), strict=False))
    return bool(parts) and all(old != new for old, new in parts)


def _list_ids_compare(one: Hospital, other: Hospital) -> bool:
    """An ID counts only within its own list. One from before lists were told apart may be from any."""
    are_long = min(len(one.list_id), len(other.list_id)) >= SHORTEST_LIST_ID
    return are_long and one.list_key in ("", other.list_key)


def _ids_differ(known: Hospital, given: Hospital) -> bool:
    if known.cms_id and given.cms_id:
        return known.cms_id != given.cms_id
    return _list_ids_compare(known, given) and known.list_id != given.list_id


class KnownHospitals:
    """Those that are stored, and those of the file's earlier rows."""

    def __init__(self) -> None:
        # By a field's name and its folded value.
        self._by_key: defaultdict[tuple[str, str], list[Hospital]] = defaultdict(list)
        self._stored_by_county: defaultdict[int | None, list[Hospital]] = defaultdict(list)
        self.slugs: set[str] = set()
        # For each hospital's slug, the row that first listed it.
        self.first_rows: dict[str, int] = {}
        for hospital in Hospital.objects.select_related("county", "division"):
            self._stored_by_county[hospital.county_id].append(hospital)
            self.add(hospital)

    def add(self, hospital: Hospital) -> None:
        self.slugs.add(hospital.slug)
        for key in KEYS:
            value = fold(getattr(hospital, key))
            if value and not any(other is hospital for other in self._by_key[key, value]):
                self._by_key[key, value].append(hospital)

    def _having(self, key: str, value: str) -> list[Hospital]:
        return self._by_key.get((key, fold(value)), [])

    def match(self, slug: str, given: Hospital, county: County | None) -> Hospital | None:
        """By its slug, by an outside ID with its name, by its name, and last by an outside ID alone."""
        if by_slug := self._having("slug", slug):
            return by_slug[0]
        with_its_id = list(self._with_its_id(given))
        for known in with_its_id:
            if fold(known.name) == fold(given.name):
                return known
        if by_name := self._namesake(given, county):
            return by_name
        # Campuses can share a number, and two lists can use one for different hospitals.
        renamed = [known for known in with_its_id if _is_in_same_place(known, given, county)]
        if len(renamed) == 1 and renamed[0].slug not in self.first_rows:
            return renamed[0]
        sure = [old for old in self._unlisted_in(county) if _likenesses(old, given) > 1]
        return sure[0] if len(sure) == 1 else None

    def is_another_lists_name(self, known: Hospital, given: Hospital, slug: str) -> bool:
        """Only its slug or an ID can rename a hospital. Otherwise two lists would take turns at it."""
        is_identified = slug or any(other is known for other in self._with_its_id(given))
        return bool(known.pk) and not is_identified and fold(known.name) != fold(given.name)

    def _unlisted_in(self, county: County | None) -> list[Hospital]:
        stored = self._stored_by_county[county.pk] if county and county.pk else []
        return [hospital for hospital in stored if hospital.slug not in self.first_rows]

    def _namesake(self, given: Hospital, county: County | None) -> Hospital | None:
        options = [known for known in self._having("name", given.name) if not self._is_another(known, given, county)]
        if len(options) > 1 and any(_site(given)):
            options = [known for known in options if _site(known) == _site(given)] or options
        if len(options) > 1:
            slugs = ", ".join(known.slug for known in options)
            raise Refused(f"{given.name} could be any of {slugs}; give its county, or add a slug column")
        return options[0] if options else None

    def _with_its_id(self, given: Hospital) -> Iterator[Hospital]:
        yield from self._having("cms_id", given.cms_id)
        yield from (known for known in self._having("list_id", given.list_id) if _list_ids_compare(known, given))

    def _is_another(self, namesake: Hospital, given: Hospital, county: County | None) -> bool:
        """Whether something shows that a hospital of the same name isn't the one given."""
        # Lists disagree about the county of a hospital near its line.
        is_in_another_county = county and namesake.county and namesake.county != county
        if is_in_another_county and not (_door(given) and _door(given) == _door(namesake)):
            return True
        if namesake.slug in self.first_rows:
            return _ids_differ(namesake, given) or _site(namesake) != _site(given)
        is_at_another_address = bool(namesake.address and given.address) and _site(namesake)[0] != _site(given)[0]
        return _ids_differ(namesake, given) and is_at_another_address

    def twins(self, new: Hospital) -> list[Hospital]:
        """The stored hospitals of its county that may be the same one under another name."""
        return [old for old in self._unlisted_in(new.county) if _likenesses(old, new)]


def _bare_name(hospital: Hospital) -> str:
    return fold(re.sub(r"(?i)^the |\b(inc|llc|and)\b", "", hospital.name).lower().replace("saint ", "st "))


def _likenesses(old: Hospital, new: Hospital) -> int:
    """One is a reason to ask. Two make them the same hospital. Campuses share a phone and the start of a name."""
    names = _bare_name(old), _bare_name(new)
    if names[0] == names[1]:
        return 1 if _ids_differ(old, new) else 2
    if _ids_differ(old, new):
        return int(names[0] in names[1] or names[1] in names[0] or _is_at_same_address(old, new))
    has_same_phone = bool(old.phone) and fold(old.phone) == fold(new.phone)
    return _is_at_same_address(old, new) + (has_same_phone or names[0] in names[1] or names[1] in names[0])


def _is_in_same_place(known: Hospital, given: Hospital, county: County | None) -> bool:
    if county and known.county:
        return known.county == county
    if known.zip_code and given.zip_code:
        return known.zip_code == given.zip_code
    return county is None
