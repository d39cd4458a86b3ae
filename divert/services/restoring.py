"""Tells subscribers of the statuses that a restore has changed."""

from collections.abc import Callable

from django.utils import timezone

from divert import alerts
from divert.models import Divert
from divert.queries import board
from portal.alerts.services import publish
from portal.core.formats import when
from portal.region.models import Hospital

WHY = "The board was restored from a backup."


def _on_divert() -> dict[tuple[str, str], Divert]:
    running = board.active(timezone.now()).select_related("hospital")
    return {(divert.hospital.slug, divert.type.code): divert for divert in running}


def watch(is_known: bool) -> Callable[[], None]:
    """If what stood before isn't known, every divert that stands afterwards is announced."""
    before = _on_divert() if is_known else {}

    def tell() -> None:
        after = _on_divert()
        for key, divert in after.items():
            if key not in before or before[key].expires_at != divert.expires_at:
                title = f"{divert.hospital} is on {divert.type} divert"
                publish(alerts.about(divert, alerts.STARTED, title, f"{WHY} It ends {when(divert.expires_at)}."))
        for key, divert in before.items():
            if key not in after and (hospital := Hospital.objects.filter(slug=key[0]).first()):
                divert.hospital = hospital
                title = f"{hospital} is off {divert.type} divert"
                publish(alerts.about(divert, alerts.ENDED, title, f"{WHY} The hospital may need to declare it again."))

    return tell
