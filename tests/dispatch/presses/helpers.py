"""Presses as a crew's phone sends them."""

from datetime import timedelta
from uuid import uuid4

from django.utils import timezone
from django.utils.http import urlencode

from dispatch.incidents.models import Response
from portal.core.formats import ms
from tests.dispatch.helpers import unit, wait
from tests.helpers import LGH


def pressed(path, /, **fields):
    """A press that is made now, a minute after whatever went before."""
    wait(1)
    return {"key": uuid4().hex, "action": path, "fields": urlencode(fields, doseq=True), "at": ms(timezone.now())}


def status(event, **fields):
    call = Response.objects.get(unit=unit())
    return pressed(f"/incidents/{call.incident_id}/status/", response=call.pk, event=event, **fields)


def report(**fields):
    usual = {"unit": unit().pk, "hospital": LGH, "kind": "notification", "patient_class": 1, "complaint": "Chest pain"}
    return pressed("/patches/new/", **usual | {"opened_at": timezone.now().timestamp()} | fields)


def trip_press(trip_id, step_name, **fields):
    return pressed(f"/trips/{trip_id}/", action=step_name, **fields)


def insisting(sent, answer):
    fields = urlencode(answer["anyway"]["fields"])
    at = ms(timezone.now()) if answer["anyway"]["is_new_press"] else sent["at"]
    return sent | {"fields": f"{sent['fields']}&{fields}", "at": at}


def moment(sent):
    return timezone.now() - timedelta(milliseconds=ms(timezone.now()) - sent["at"])


def whole_call():
    steps = [status("responding"), status("on_scene"), status("transporting", hospital=LGH), report(eta_minutes=10)]
    return steps + [status(name, bound_for=LGH) for name in ("at_hospital", "care_transferred", "available")]
