from portal.accounts.models import User
from portal.alerts import services


def topics_for(user: User) -> list[str]:
    return [services.TOPIC] if user.is_admin else []
