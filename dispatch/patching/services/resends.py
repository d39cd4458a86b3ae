"""Tells a request that was sent again from one that says something new."""

import json
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

from django.db.models import QuerySet
from django.utils.crypto import salted_hmac

from dispatch.patching.models import Patch, Submission, Trip
from dispatch.patching.models.trips import REPORT
from portal.core.errors import Conflict
from portal.region.models import Hospital

RESENT_WITHIN = timedelta(minutes=10)
# Any later, an update of "ten minutes" again is a new ETA.
UPDATE_RESENT_WITHIN = timedelta(minutes=1)


class AlreadySent(Conflict):
    """The request's ID has been used for something else."""


@dataclass
class Sending:
    # Unsaved, with the report as it was sent.
    trip: Trip
    kind: str
    request_id: str
    same_patient: int | None
    eta_minutes: int | None
    command_hospital: Hospital | None

    @cached_property
    def digest(self) -> str:
        command = self.command_hospital.pk if self.command_hospital else None
        content = [self.kind, self.same_patient, self.eta_minutes, command, self.trip.incident_number]
        content += [getattr(self.trip, name) for name in REPORT]
        # Keyed, since a report is short enough to be guessed from a plain hash.
        return salted_hmac("patch request", json.dumps(content, default=str), algorithm="sha256").hexdigest()

    def repeats(self) -> Patch | None:
        """The patch that this same request has already made."""
        if self.request_id:
            return self._by_request_id()
        patch = self._same_report().first()
        latest = patch.submissions.last() if patch else None
        if latest is None or latest.digest != self.digest:
            return None
        within = UPDATE_RESENT_WITHIN if self.same_patient else RESENT_WITHIN
        is_recent = self.trip.started_at - latest.at < within
        return patch if is_recent else None

    def same_report(self) -> int | None:
        """The trip that already has this very report. With no request ID, that is the same patient."""
        if self.request_id:
            return None
        recent = self._same_report().filter(requested_at__gt=self.trip.started_at - RESENT_WITHIN)
        return recent.values_list("trip", flat=True).first()

    def keep(self, patch: Patch) -> None:
        Submission.objects.create(patch=patch, request_id=self.request_id, digest=self.digest, at=self.trip.started_at)

    def _own_patches(self) -> QuerySet[Patch]:
        return Patch.objects.filter(trip__in=Trip.objects.filter(self.trip.same_unit, hospital=self.trip.hospital))

    def _same_report(self) -> QuerySet[Patch]:
        patches = self._own_patches().filter(kind=self.kind, cleared_at=None)
        if self.same_patient:
            return patches.filter(trip=self.same_patient)
        return patches.filter(**{f"trip__{name}": getattr(self.trip, name) for name in REPORT})

    def _by_request_id(self) -> Patch | None:
        earlier = Submission.objects.filter(request_id=self.request_id, patch__in=self._own_patches()).first()
        if earlier is None:
            # A patch from before submissions were kept, or one whose details have been erased.
            return self._own_patches().filter(request_id=self.request_id).first()
        if earlier.digest != self.digest:
            raise AlreadySent("This request was already sent, with other details. Nothing was changed.")
        return earlier.patch
