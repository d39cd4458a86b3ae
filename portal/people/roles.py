"""Reads the role and the place that a staff list gives someone."""

from collections import defaultdict
from dataclasses import dataclass

from portal.core.errors import Refused
from portal.region.models import PLACES, Agency, Center, Hospital, Place
from portal.region.rules import county_name, fold


@dataclass(frozen=True)
class Role:
    manages: bool = False
    is_admin: bool = False
    # Where such a person works, which settles a name that two kinds of place share.
    kind: type[Place] = Place


def _called(role: Role, words: str) -> dict[str, Role]:
    return dict.fromkeys(map(fold, words.split(",")), role)


ROLES = {
    **_called(Role(), ",user,staff,member"),
    **_called(Role(kind=Hospital), "nurse,RN,charge nurse,physician,doctor,clerk"),
    **_called(Role(kind=Center), "dispatcher,telecommunicator,call taker"),
    **_called(Role(kind=Agency), "crew,medic,paramedic,EMT,AEMT,driver"),
    **_called(Role(manages=True), "manager"),
    **_called(Role(manages=True, kind=Center), "supervisor,shift supervisor"),
    **_called(Role(manages=True, kind=Agency), "officer"),
    **_called(Role(is_admin=True), "administrator,admin"),
}


def read_role(cell: str) -> Role:
    if fold(cell) not in ROLES:
        raise Refused(f"role is “{cell}”; write user or manager")
    return ROLES[fold(cell)]


class Places:
    """Every hospital, center and agency, by its name, its slug and its key."""

    def __init__(self) -> None:
        self._exactly: defaultdict[str, list[Place]] = defaultdict(list)
        self._by_name: defaultdict[str, list[Place]] = defaultdict(list)
        for kind in PLACES:
            for place in kind._default_manager.all():
                for text in (place.slug, place.key, f"{place.KIND}:{place.slug}"):
                    self._exactly[text].append(place)
                self._by_name[fold(county_name(place.name))].append(place)

    def named(self, text: str, role: Role) -> Place:
        found = self._exactly[text] or self._by_name[fold(county_name(text))]
        if len(found) > 1:
            found = [place for place in found if isinstance(place, role.kind)] or found
        if not found:
            raise Refused(f"there is no hospital, center or agency “{text}”; write its name as the board has it")
        if len(found) > 1:
            options = ", ".join(f"{place.KIND}:{place.slug}" for place in found)
            raise Refused(f"“{text}” could be any of {options}; write one of those")
        return found[0]
