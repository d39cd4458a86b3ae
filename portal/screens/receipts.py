"""A screen gives back its drawing's receipt when its stream opens, so that what hasn't changed isn't drawn again."""

from dataclasses import astuple, dataclass

from django.core.signing import BadSignature, Signer

from portal.screens.roles import Roles


@dataclass(frozen=True)
class Receipt:
    # The drawing holds every change up to this version.
    version: int
    digest: str
    topics: list[str]
    row_topics: list[str]
    # A timestamp, if the clock alone will change it.
    until: float | None

    def signed(self, key: str, roles: Roles) -> str:
        """Other screens will rely on it, so it mustn't be forged, or kept from other roles."""
        return _signer(key, roles).sign_object(astuple(self), compress=True)


def read_receipt(signed: str, key: str, roles: Roles) -> Receipt | None:
    try:
        return Receipt(*_signer(key, roles).unsign_object(signed))
    except BadSignature:
        return None


def _signer(key: str, roles: Roles) -> Signer:
    return Signer(salt=" ".join(["receipt", key, *roles]))
