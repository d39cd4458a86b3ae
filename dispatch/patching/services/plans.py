"""Gives a center one of the manuals' channel plans."""

from dispatch import live
from dispatch.patching.models import Patch, RadioChannel
from dispatch.patching.plans import Plan
from dispatch.units.models import CenterSetup
from portal.accounts import access, audit
from portal.accounts.models import User
from portal.core.errors import Conflict
from portal.live import topics
from portal.region.models import Center


@topics.atomic()
def adopt(*, actor: User, center: Center, plan: Plan, replace: bool = False) -> None:
    access.require(actor, center, manager=True)
    setup = CenterSetup.locked(center)
    present = RadioChannel.objects.filter(center=center)
    if present.exists() and not replace:
        raise Conflict(f"{center} already has channels. Tick this to replace them all.", "replace")
    if patch := Patch.objects.filter(channel__center=center).first():
        raise Conflict(f"A patch is open on {patch.channel_name}. Try again when it has been cleared.")
    present.delete()
    RadioChannel.objects.bulk_create(plan.channels(center))
    setup.hail_on = plan.hail_on
    setup.save(update_fields=["hail_on"])
    audit.record(actor, f"Gave {center} the channel plan of {plan.title}")
    topics.touch(topics.REGION)
    live.show(center)
