"""Where to fetch from, and with whose account. Both come from the environment."""

from __future__ import annotations

import os
from collections.abc import Callable
from urllib.parse import urlsplit

import attrs

from methodlang.diagnostics import listing, usage

_API, _TOKEN, _WEBSITE = (f"METHODLANG_ERCOT_{part}_URL" for part in ("API", "TOKEN", "WEBSITE"))
_ERCOT = (
    "https://api.ercot.com/api/public-reports",
    "https://ercotb2c.b2clogin.com/ercotb2c.onmicrosoft.com/B2C_1_PUBAPI-ROPC-FLOW/oauth2/v2.0/token",
    "https://www.ercot.com",
)
# Each variable, with the words that ask for it.
SECRETS = {
    "ERCOT_API_USERNAME": "ERCOT account's email address",
    "ERCOT_API_PASSWORD": "Password",
    "ERCOT_PUBLIC_API_SUBSCRIPTION_KEY": "Subscription key",
}
REGISTER = (
    "Register free at https://apiexplorer.ercot.com/ and subscribe to the Public API. Then set "
    f"{listing(SECRETS)}, or type them when `fetch` asks."
)


@attrs.frozen
class Addresses:
    """An empty one is not used."""

    api: str
    token: str
    website: str


@attrs.frozen(repr=False)
class Account:
    username: str
    password: str
    key: str


def addresses() -> Addresses:
    """Once any is set, none of ERCOT's own is used, so a mirror's secrets never go there."""
    given = {name: os.environ.get(name, "").strip() for name in (_API, _TOKEN, _WEBSITE)}
    if not any(given.values()):
        return Addresses(*_ERCOT)
    if not (given[_API] and given[_TOKEN]):
        raise usage(
            f"To fetch from another address, both {_API} and {_TOKEN} must be set.",
            hint=f"Set both or, to fetch from ERCOT, unset {listing(filter(given.get, given))}.",
        )
    for name, address in given.items():
        if address and not _is_safe(address):
            raise usage(
                f"{name} is not an address that can be used.",
                hint="Begin it with https://, or with http:// for this computer, and leave out any "
                "user, password or query.",
            )
    return Addresses(*(address.rstrip("/") for address in given.values()))


def is_local(address: str) -> bool:
    return urlsplit(address).hostname in ("localhost", "127.0.0.1", "::1")


def _is_safe(address: str) -> bool:
    try:
        parts = urlsplit(address)
        has_host = bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
    is_plain = address.isprintable() and not set(address) & set("@?# ")
    return has_host and is_plain and parts.scheme in ("https", *["http"] * is_local(address))


def account(ask: Callable[[str], str] | None = None) -> Account | None:
    """`ask` is given the name of each variable that is not set. None if any stays empty."""
    found = []
    for name in SECRETS:
        if not (secret := os.environ.get(name) or (ask(name) if ask else "")):
            return None
        found.append(secret)
    username, password, key = found
    if not (key.strip().isascii() and key.strip().isprintable()):
        hint = "Copy it again from your profile at https://apiexplorer.ercot.com/."
        raise usage("The subscription key has a character that no key has.", hint=hint)
    if any("\ud800" <= letter <= "\udfff" for letter in username + password):
        hint = "Set the terminal's encoding to UTF-8, and give them again."
        raise usage("The email address or password has a character that cannot be read.", hint=hint)
    return Account(username.strip(), password, key.strip())
