"""One hospital's status at one moment."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from divert.models import Divert, DivertType, OpenOrder, Overload
from portal.core.formats import iso
from portal.region.models import Hospital


@dataclass
class Status:
    hospital: Hospital
    diverts: list[Divert] = field(default_factory=list)
    overload: Overload | None = None
    # Partials for signed-in viewers, each with its `template`.
    notes: list[dict[str, Any]] = field(default_factory=list)
    open_order: OpenOrder | None = None
    # In short words, for pages that show them.
    capabilities: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        # Nothing overrides a closure.
        if self.is_closed:
            self.overload = None
            self.open_order = None

    @property
    def is_closed(self) -> bool:
        return any(divert.closes for divert in self.diverts)

    def overrides(self, divert: Divert) -> bool:
        """Whether the hospital must take patients in spite of this divert."""
        return self.overload is not None and divert.type.code == DivertType.ED

    @property
    def standing_diverts(self) -> list[Divert]:
        """Those that matter to crews, and that no overload overrides."""
        return [divert for divert in self.diverts if divert.matters_to_crews and not self.overrides(divert)]

    @property
    def opens_at(self) -> datetime:
        return max(divert.expires_at for divert in self.diverts)

    @property
    def in_words(self) -> str:
        diverts = ", ".join(f"{divert.type} divert" for divert in self.diverts)
        if self.is_closed:
            return f"Closed: {diverts}"
        words = diverts or "Open"
        if self.overload:
            words += " (overload: must accept other patients)" if self.standing_diverts else " (overload: must accept)"
        return words

    @property
    def for_crews(self) -> str:
        """The diverts that matter to crews, in words that can follow "is on", if there are any."""
        if closures := [divert for divert in self.diverts if divert.closes]:
            return f"{_named(closures)}, and closed to all patients"
        overridden = [divert for divert in self.diverts if divert.matters_to_crews and self.overrides(divert)]
        standing = self.standing_diverts
        if standing and overridden:
            return f"{_named(standing)}, but must accept other patients despite {_named(overridden)}"
        if overridden:
            return f"{_named(overridden)}, but must accept patients"
        return _named(standing) if standing else ""

    @property
    def may_seem_shut_to_trauma(self) -> bool:
        """A trauma center whose row is red, for diverts that are known to cover only certain patients."""
        if not self.hospital.trauma_center or any(divert.may_cover_anyone for divert in self.diverts):
            return False
        return any(divert.matters_to_crews for divert in self.diverts)

    @property
    def trauma_resumes_at(self) -> datetime | None:
        return max((divert.expires_at for divert in self.diverts if divert.stops_trauma), default=None)

    @property
    def was_diverting(self) -> bool:
        """For a past moment: whether crews were told of a divert. One entered late never reached them."""
        return any(_reached_crews(divert) for divert in self.diverts)

    def as_json(self) -> dict[str, Any]:
        """Everything that the public may know."""
        hospital = self.hospital
        return {
            "slug": hospital.slug,
            "name": hospital.name,
            "county": hospital.county.name if hospital.county else None,
            "division": hospital.division.name if hospital.division else None,
            "trauma_center": hospital.trauma_center,
            "capabilities": hospital.capabilities,
            "diverts": [divert_json(divert) for divert in self.diverts],
            "closed": self.is_closed,
            "forced_open_until": iso(self.open_order.ends_at) if self.open_order else None,
            "must_accept": bool(self.overload),
            "overload": overload_json(self.overload) if self.overload else None,
        }


def _named(diverts: list[Divert]) -> str:
    return " and ".join(divert.type.name for divert in diverts) + " divert"


def _reached_crews(divert: Divert) -> bool:
    if divert.source == Divert.Source.IMPORTED:
        return not divert.is_void
    return divert.source == Divert.Source.BOARD


def divert_json(divert: Divert) -> dict[str, Any]:
    return {
        "type": divert.type.code,
        "name": divert.type.name,
        "matters_to_crews": divert.matters_to_crews,
        "covers": divert.covers,
        "closes": divert.closes,
        "started_at": iso(divert.started_at),
        "expires_at": iso(divert.expires_at),
    }


def overload_json(overload: Overload) -> dict[str, str]:
    return {
        "area": overload.area.name,
        "routing": overload.routing,
        "started_at": iso(overload.started_at),
        "ends_at": iso(overload.ends_at),
    }
