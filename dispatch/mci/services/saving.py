"""The one way in which a mass casualty incident is stored."""

from dispatch import live
from dispatch.mci.models import CasualtyEvent, MassCasualty
from dispatch.units.models import CenterSetup
from portal.accounts.models import User
from portal.region.models import Center


def _limit_patches(center: Center) -> None:
    real = MassCasualty.objects.filter(center=center, closed_at=None, is_drill=False)
    is_limited = any(each.level and each.profile.mass_casualty.only_class_1_command for each in real)
    CenterSetup.objects.filter(center=center).update(command_only=is_limited)


def save_and_log(mci: MassCasualty, actor: User | None, text: str) -> None:
    mci.save()
    CasualtyEvent.objects.create(mci=mci, actor=actor, text=text)
    _limit_patches(mci.center)
    polled = [poll.hospital for poll in mci.polls.select_related("hospital")]
    live.show(mci.center, *polled)
