"""Talks to an OpenID Connect provider, by the code flow with PKCE. Nothing here uses the database."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypedDict
from urllib.parse import urlsplit

import requests
from authlib.common.errors import AuthlibBaseError
from authlib.integrations.requests_client import OAuth2Session
from authlib.oidc.core import CodeIDToken
from joserfc import jwt
from joserfc.errors import JoseError
from joserfc.jwk import KeySet
from joserfc.jws import JWSRegistry

from portal.alerts import addresses
from portal.core.errors import Refused
from portal.people.models import Provider
from portal.web.links import LOOPBACK

TIMEOUT = (3, 5)
CLOCKS_DIFFER_BY = 120
ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri")
AUTH_METHODS = "token_endpoint_auth_methods_supported"
# Only those signed with a private key: not "none", and not a secret that we share.
ALGORITHMS = ["RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512"]


class Attempt(TypedDict):
    """What one sign-in must come back with. The session holds it."""

    state: str
    nonce: str
    verifier: str
    redirect_uri: str


@contextmanager
def _talking_to(name: str) -> Iterator[None]:
    with addresses.public_only() as refusals:
        try:
            yield
        except requests.RequestException as error:
            if refusals:
                raise Refused(addresses.REFUSAL) from error
            raise Refused(f"{name} couldn't be reached, or didn't answer properly ({type(error).__name__}).") from error
        except (AuthlibBaseError, JoseError) as error:
            raise Refused(f"The answer from {name} was refused ({error}).") from error
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise Refused(f"The answer from {name} isn't OpenID Connect.") from error


def _fetch(url: str) -> Any:
    reply = requests.get(url, timeout=TIMEOUT, allow_redirects=False)
    reply.raise_for_status()
    return reply.json()


def _require_https(url: str) -> None:
    parts = urlsplit(url)
    if parts.scheme != "https" and not (parts.scheme == "http" and parts.hostname in LOOPBACK):
        raise Refused(f"{url} must start with https://.")


def discover(issuer: str) -> dict[str, Any]:
    """What we keep of a provider's discovery document. Its `issuer` is the spelling that its tokens have."""
    _require_https(issuer)
    base = issuer.removesuffix("/.well-known/openid-configuration").rstrip("/")
    with _talking_to("The provider"):
        document = _fetch(f"{base}/.well-known/openid-configuration")
        if document["issuer"].rstrip("/") != base:
            raise Refused(f"That provider calls itself {document['issuer']}. Give that as its issuer.")
        for name in ENDPOINTS:
            _require_https(document[name])
        return {name: document[name] for name in ("issuer", *ENDPOINTS)} | {AUTH_METHODS: document.get(AUTH_METHODS)}


def _client(provider: Provider, attempt: Attempt) -> OAuth2Session:
    takes_basic = "client_secret_basic" in (provider.metadata.get(AUTH_METHODS) or ["client_secret_basic"])
    return OAuth2Session(
        provider.client_id,
        provider.client_secret,
        token_endpoint_auth_method="client_secret_basic" if takes_basic else "client_secret_post",
        scope="openid email profile",
        redirect_uri=attempt["redirect_uri"],
        code_challenge_method="S256",
        default_timeout=TIMEOUT,
    )


def new_attempt(redirect_uri: str) -> Attempt:
    return {
        "state": secrets.token_urlsafe(24),
        "nonce": secrets.token_urlsafe(24),
        "verifier": secrets.token_urlsafe(48),
        "redirect_uri": redirect_uri,
    }


def sign_in_url(provider: Provider, attempt: Attempt, *, asks_again: bool) -> str:
    with _client(provider, attempt) as client:
        url, _ = client.create_authorization_url(
            provider.metadata["authorization_endpoint"],
            state=attempt["state"],
            code_verifier=attempt["verifier"],
            nonce=attempt["nonce"],
            prompt="login" if asks_again else None,
        )
    return url


def claims_for(provider: Provider, attempt: Attempt, code: str) -> dict[str, Any]:
    """Trades the code for an ID token, and gives its claims if it was made by this provider, for us, just now."""
    with _talking_to(provider.name), _client(provider, attempt) as client:
        tokens = client.fetch_token(provider.metadata["token_endpoint"], code=code, code_verifier=attempt["verifier"])
        keys = KeySet.import_key_set(_fetch(provider.metadata["jwks_uri"]))
        token = jwt.decode(
            tokens["id_token"], keys, registry=JWSRegistry(algorithms=ALGORITHMS, strict_check_header=False)
        )
        expected = {"iss": {"value": provider.issuer}, "aud": {"value": provider.client_id}}
        sent = {"nonce": attempt["nonce"], "client_id": provider.client_id, "access_token": tokens.get("access_token")}
        CodeIDToken(token.claims, token.header, expected, sent).validate(leeway=CLOCKS_DIFFER_BY)
        subject = token.claims["sub"]
        if not (subject.isprintable() and 0 < len(subject) <= 255):
            raise ValueError
    return token.claims
