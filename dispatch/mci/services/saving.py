"""The one way in which a mass casualty incident is stored."""

from dispatch import live
from dispatch.mci.models import CasualtyEvent, MassCasualty
from dispatch.units.models import CenterSetup
from portal.accounts.models import User


def save_and_log(mci: MassCasualty, actor: User | None, text: str) -> None:
    mci.save()
    CasualtyEvent.objects.create(mci=mci, actor=actor, text=text)
    real = MassCasualty.objects.filter(center=mci.center, closed_at=None, is_drill=False)
    limited = any(each.level and each.profile.mass_casualty.only_class_1_command for each in real)
    CenterSetup.objects.filter(center=mci.center).update(command_only=limited)
    live.show(mci.center, *(poll.hospital for poll in mci.polls.select_related("hospital")))
