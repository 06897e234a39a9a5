"""What keeps other sites from using the server, or the user's browser against it."""

import ipaddress
import re
from urllib.parse import SplitResult, urlsplit

from flask import Blueprint, Response, abort, current_app, request

from acn.errors import Message
from navigator.web.requested import catalog
from navigator.web.views import allowed_for

blueprint = Blueprint("guards", __name__)

LONGEST_ADDRESS = 250_000
# They change nothing, and take a POST only since a query can be too long for an address.
_READING = ("pasting.submit", "pasting.as_json", "endpoint.query")
_OPEN_TO_VISITORS = (
    "settings.refresh",
    "linking.cancel",
    "extracting.submit",
    "explore.ask_model",
    "reviewing.decide",
    "reviewing.decide_as_json",
)
_PROXY_HEADER = re.compile(
    r"(?i)via|cdn-loop|.*forwarded.*|x-original-.*|tailscale-.*"
    r"|(.*-)?(real|client|connecting|remote)-(ip|addr)|x-envoy-external-address"
)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")


def _parts(url: str) -> SplitResult:
    try:
        return urlsplit(url)
    except ValueError:
        return urlsplit("")


@blueprint.before_app_request
def refuse_long_addresses() -> None:
    if len(request.query_string) > LONGEST_ADDRESS:
        abort(414, Message("The address is longer than {most} characters.", most=LONGEST_ADDRESS))


@blueprint.before_app_request
def refuse_forwarded_requests() -> None:
    """Refuse a proxy on a personal server: it makes any request seem to come from this machine."""
    if catalog().personal and (sign := _sign_of_forwarding()):
        abort(
            403,
            Message(
                "This request was forwarded (it has {sign}), and this server is only for its "
                "owner. To serve others, set “proxies” in its configuration file.",
                sign=sign,
            ),
        )


def _sign_of_forwarding() -> str | None:
    if header := next(filter(_PROXY_HEADER.fullmatch, request.headers.keys()), None):
        return Message("the header {header}", header=header[:60])
    # By default nginx adds no header of that kind. No browser speaks so.
    if request.environ["SERVER_PROTOCOL"] == "HTTP/1.0" and "Connection" in request.headers:
        return Message("a proxy's HTTP/1.0")
    return (
        None
        if is_loopback(request.remote_addr or "localhost")
        else Message("another machine's address")
    )


@blueprint.before_app_request
def refuse_other_sites() -> None:
    # A site can point its own name at 127.0.0.1, but cannot hide that name from us.
    if catalog().personal and not is_loopback(_parts(f"//{request.host}").hostname or ""):
        abort(
            400,
            Message(
                "This server answers only to localhost. To serve others, start it with --host."
            ),
        )
    if request.method == "POST" and request.endpoint not in _READING:
        if not catalog().personal and request.endpoint not in _OPEN_TO_VISITORS:
            abort(
                403,
                Message("This server offers only what it was started with, and stores nothing."),
            )
        if is_from_another_site():
            abort(403, Message("This request came from another site."))


def is_from_another_site() -> bool:
    origin = request.headers.get("Origin", request.host_url)
    is_cross_site = request.headers.get("Sec-Fetch-Site") == "cross-site"
    return is_cross_site or _parts(origin).netloc != request.host


@blueprint.after_app_request
def add_security_headers(response: Response) -> Response:
    allowed = allowed_for(request.args.get("view", "")).items()
    others = "".join(f"{kind} 'self' {' '.join(hosts)}; " for kind, hosts in allowed if hosts)
    response.headers["Content-Security-Policy"] = (
        f"default-src 'self'; {others}base-uri 'none'; form-action 'self'; "
        f"frame-ancestors {current_app.config['FRAME_ANCESTORS']}"
    )
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    return response
