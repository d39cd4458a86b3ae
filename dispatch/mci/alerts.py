from typing import Any

from dispatch.mci.models import MassCasualty
from portal.alerts.kinds import Kind


def _is_still_true(data: dict[str, Any]) -> bool:
    return MassCasualty.objects.filter(pk=data["mci"], closed_at__isnull=data["open"]).exists()


MASS_CASUALTY = Kind("mci", "A mass casualty incident", _is_still_true, is_urgent=True)
