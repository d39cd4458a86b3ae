from dispatch import live
from portal.accounts.models import User


def topics_for(user: User) -> list[str]:
    return [place.key for place in user.places()] + [live.EVERYTHING] * user.is_admin
