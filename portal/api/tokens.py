from datetime import timedelta

from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.authentication import TokenScheme
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed

from portal.accounts.models import Token, User
from portal.accounts.services import digest
from portal.core.prepared import first, prepared


@prepared
def _tokens(digest: str) -> QuerySet[Token]:
    return Token.objects.select_related("user").filter(digest=digest, user__is_active=True)


class BearerToken(TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        token = first(_tokens(digest(key)))
        if token is None:
            raise AuthenticationFailed("That token is unknown, has been revoked, or isn't for this route.")
        now = timezone.now()
        # The time of use is kept only roughly, so that most reads write nothing.
        if token.used_at is None or now - token.used_at > timedelta(minutes=10):
            Token.objects.filter(pk=token.pk).update(used_at=now)
        return token.user, token


class BearerScheme(TokenScheme):
    target_class = "portal.api.tokens.BearerToken"
    name = "bearer"
    priority = 1
