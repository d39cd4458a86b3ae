from dispatch.units.models import CenterSetup
from portal.region.models import Center


def region_changed() -> None:
    for center in Center.objects.filter(setup=None):
        CenterSetup.of(center)
