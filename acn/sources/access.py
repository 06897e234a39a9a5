"""How to reach an endpoint: credentials, a proxy, certificates, and what to ask of it."""

import base64
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Literal, TypeAlias

from requests import PreparedRequest
from requests.auth import AuthBase, HTTPBasicAuth, HTTPDigestAuth

from acn.errors import InputError, Message
from acn.sources.engines import Overrides

Scheme: TypeAlias = Literal["basic", "digest", "bearer"]


@dataclass(frozen=True, slots=True)
class Access:
    scheme: Scheme = "basic"
    user: str = field(default="", repr=False)
    secret: str = field(default="", repr=False)
    """The password, or the token."""
    proxy: str = field(default="", repr=False)
    authority: Path | None = None
    """The certificates to trust, in place of those that `requests` comes with."""
    identity: Path | None = None
    """Our own client certificate, with its key."""
    graphs: tuple[str, ...] = ()
    """The graphs that make up the default graph."""
    most_requests: int = 4
    contact: str = ""
    """How the endpoint's operators can reach whoever runs this server."""
    overrides: Overrides = field(default_factory=Overrides)
    most_reply_bytes: int = 200_000_000

    def agent(self) -> str:
        contact = self.contact or os.environ.get("NAVIGATOR_CONTACT", "").strip()
        if not (contact.isascii() and contact.isprintable()):
            raise InputError(Message("NAVIGATOR_CONTACT must be an address in plain ASCII."))
        about = "; ".join(filter(None, ("RDF graph explorer", contact)))
        return f"Navigator/{version('navigator')} ({about})"

    def login(self) -> Callable[[PreparedRequest], PreparedRequest]:
        if self.scheme == "bearer":
            return _Bearer(self.secret)
        if self.scheme == "digest":
            return HTTPDigestAuth(self.user, self.secret)
        return HTTPBasicAuth(_bytes(self.user), _bytes(self.secret)) if self.user else anonymous

    @property
    def secrets(self) -> tuple[str, ...]:
        """The secret, encoded as it is sent and in plain. A user without a password is a token."""
        pair = _bytes(f"{self.user}:{self.secret}")
        secret = self.secret or self.user
        return (base64.b64encode(pair).decode(), secret) if secret else ()


def anonymous(request: PreparedRequest) -> PreparedRequest:
    """An `auth` that sends no login. Given none at all, `requests` would read `.netrc`."""
    return request


def _bytes(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


class _Bearer(AuthBase):
    def __init__(self, token: str) -> None:
        self._token = token

    def __call__(self, request: PreparedRequest) -> PreparedRequest:
        request.headers["Authorization"] = f"Bearer {self._token}"
        return request
