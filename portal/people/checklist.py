"""The checklist's step for people."""

from portal.accounts.models import ONLY_INVITED, Membership, User
from portal.lists.checklist import NO_HOSPITALS, on_the_board
from portal.web.checklist import Step, some_of


def _managers() -> str:
    hospitals = list(on_the_board())
    if not hospitals:
        return NO_HOSPITALS
    managers = Membership.objects.filter(is_manager=True)
    with_any = set(managers.values_list("hospital", flat=True))
    who_came = managers.exclude(user__in=User.objects.filter(ONLY_INVITED))
    with_one_who_came = set(who_came.values_list("hospital", flat=True))
    lacks = []
    if without := [hospital for hospital in hospitals if hospital.pk not in with_any]:
        lacks.append(f"No manager: {some_of(without)}.")
    if waiting := [hospital for hospital in hospitals if hospital.pk in with_any - with_one_who_came]:
        lacks.append(f"Invited, but not yet accepted: {some_of(waiting)}.")
    return " ".join(lacks)


MANAGERS = Step(
    "Invite people, with a manager for each hospital",
    "Import the whole staff list, or invite only the managers and let each invite their own.",
    _managers,
    [("Import people", "import-people"), ("Paste addresses", "invite"), ("Invitations", "invitations")],
    order=40,
)
