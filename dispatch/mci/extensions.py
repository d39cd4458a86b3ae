"""What this app adds to the layers below it."""

from dispatch.incidents.queries.log import MORE_LINES
from dispatch.mci import alerts, following, queries
from dispatch.patching.followers import FOLLOWERS, Follower
from portal.alerts.kinds import KINDS

KINDS.add(alerts.MASS_CASUALTY)
MORE_LINES.add(queries.timeline_lines)
FOLLOWERS.add(
    Follower(
        changed=following.trip_changed, fellow_patients=following.fellow_patients, handed_on=following.trip_redirected
    )
)
