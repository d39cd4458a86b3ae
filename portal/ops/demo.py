from django.utils import timezone

from portal.accounts.models import User
from portal.core import examples
from portal.core.errors import Refused
from portal.live import topics
from portal.region.models import Center, County, Hospital, Region


@topics.atomic()
def prepare() -> None:
    """Loads each app's example data once, and freshens it at every start."""
    now = timezone.now()
    if not Region.current().is_demo:
        if any(model._default_manager.exists() for model in (User, Hospital, County, Center)):
            raise Refused(
                "This database holds real data, so the demo won't touch it. "
                "Unset DATABASE_URL and DIVERTBOARD_DATA, or name an empty folder."
            )
        for load in [*examples.RECORDS, *examples.HISTORY]:
            load(now)
    for freshen in examples.FRESHENERS:
        freshen(now)
    topics.touch(topics.REGION)
