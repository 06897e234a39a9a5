"""Sending a query over HTTP: its parameters, redirects, retries, and what it may cost.

Tenacity retries, and `RateLimiter` holds the pause for all requests. urllib3's retries see neither
the deadline nor the body that tells a time-out from a refusal.
"""

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from http.client import HTTPException
from typing import cast
from urllib.parse import parse_qsl, urlencode, urljoin, urlsplit

import requests
import urllib3
from SPARQLWrapper import GET, JSON, POST, SELECT, SPARQLWrapper

from acn.errors import Message, QueryFailedError, TimeLimitError
from acn.jobs.deadline import Deadline
from acn.sources.access import Access, anonymous
from acn.sources.cancelling import CancelToken, cancelled_at, interruptible_session
from acn.sources.quota import Meter
from acn.sources.rate_limiting import LONGEST_WAIT, RateLimiter, asked_pause
from acn.sources.replies import ProtocolRequest, Replies, Reply, asks_for_pause
from acn.sparql.dataset import DATASET_PARAMETERS
from acn.sparql.dialect import Dialect

_MAX_REDIRECTS = 8
_LONGEST_GET = 1_500
_RESULT_TYPES = (
    "application/sparql-results+json, application/json;q=0.9, application/sparql-results+xml;q=0.8"
)
_GRAPH_TYPES = "text/turtle, application/n-triples;q=0.9"
_PAUSES = (0.2, 0.6, 0)
"""The seconds after each attempt, where a busy server does not say how long to wait."""
_OVERRUN = 10
"""The seconds by which a server may miss its time-out."""


class Transport:
    def __init__(self, url: str, access: Access, replies: Replies) -> None:
        self._url, self._access, self._replies = url, access, replies
        self._login, self._agent = access.login(), access.agent()
        self._session = interruptible_session()
        self.pace = RateLimiter(replies.name, access.most_requests)
        self._meter = Meter(replies.name)

    def close(self) -> None:
        self._session.close()

    def exchange(self, query: ProtocolRequest, dialect: Dialect, deadline: Deadline) -> Reply:
        """The reply to a query, whatever its status. Raises `SourceError` if there is none."""

        def attempt(deadline: Deadline) -> Reply:
            exchange = partial(self._exchange, query, dialect, deadline)
            return cancelled_at(deadline, exchange, self._replies.too_slow())

        return self.pace.run(attempt, deadline)

    def _exchange(
        self, query: ProtocolRequest, dialect: Dialect, deadline: Deadline, token: CancelToken
    ) -> Reply:
        try:
            return self._retried(
                query, partial(self._follow, query, dialect, deadline, token), deadline
            )
        except requests.exceptions.ProxyError:
            raise self._replies.unreachable(
                Message("the proxy does not answer, or refuses")
            ) from None
        except requests.exceptions.SSLError:
            raise self._replies.unreachable(
                Message(
                    "its TLS certificate is not trusted. If your organisation issued it, name "
                    "the authority's PEM file as ca_certificate, or in REQUESTS_CA_BUNDLE"
                )
            ) from None
        except requests.ConnectTimeout:
            raise TimeLimitError(
                str(self._replies.unreachable(Message("it accepts no connection")))
            ) from None
        except (requests.Timeout, urllib3.exceptions.TimeoutError):
            raise self._replies.too_slow() from None
        except urllib3.exceptions.HTTPError:
            raise QueryFailedError(
                Message("The reply of {name} broke off.", name=self._replies.name)
            ) from None
        except (requests.RequestException, ValueError) as error:
            cause = _cause(error)
            if isinstance(cause, ConnectionError):
                raise QueryFailedError(
                    Message("{name} closed the connection.", name=self._replies.name)
                ) from None
            if isinstance(cause, HTTPException):
                raise self._replies.not_an_endpoint(Message("it does not speak HTTP")) from None
            raise self._replies.unreachable(Message("no server answers there")) from None

    def _retried(
        self, query: ProtocolRequest, send: Callable[[], Reply], deadline: Deadline
    ) -> Reply:
        """The first reply that asks for no pause, or else the last that we have time for."""
        import tenacity  # Here, since it takes 80 ms, and files need none of it.

        def pause(state: tenacity.RetryCallState) -> float:
            asked = asked_pause(last_reply(state)[0].headers.get("Retry-After", ""))
            self.pace.pause(
                seconds := _PAUSES[state.attempt_number - 1] if asked is None else asked
            )
            return seconds

        def last_reply(state: tenacity.RetryCallState) -> Reply:
            return cast(Future[Reply], state.outcome).result()

        # A server may close a kept connection just as we use it again.
        reconnecting = tenacity.Retrying(
            retry=tenacity.retry_if_exception(lambda e: isinstance(_cause(e), ConnectionError)),
            stop=tenacity.stop_after_attempt(2),
            reraise=True,
        )
        pausing = tenacity.Retrying(
            retry=tenacity.retry_if_result(lambda reply: asks_for_pause(query, *reply)),
            wait=pause,
            stop=lambda state: (
                state.attempt_number == len(_PAUSES)
                or state.upcoming_sleep >= min(LONGEST_WAIT, deadline.remaining)
            ),
            retry_error_callback=last_reply,
        )
        return pausing(lambda: reconnecting(send))

    def _follow(
        self, query: ProtocolRequest, dialect: Dialect, deadline: Deadline, token: CancelToken
    ) -> Reply:
        """Send a query and follow redirects, where `requests` would turn a POST into a bare GET."""
        url, switched = self._url, False
        size = len(query.dataset.preamble + query.text + urlencode(query.dataset.parameters))
        method = GET if size < _LONGEST_GET else POST
        for _ in range(_MAX_REDIRECTS + 1):
            if deadline.passed:
                raise self._replies.too_slow()
            self.pace.wait_out_pause(deadline)
            send = partial(self._send, url, method, query, dialect, deadline)
            response, body = self._round_trip(send, dialect, deadline, token)
            if response.is_redirect:
                url = urljoin(url, response.headers["Location"])
                if urlsplit(url).scheme not in ("http", "https"):
                    raise self._replies.not_an_endpoint(Message("it redirects to no web address"))
            elif response.status_code in (405, 414) and not switched:
                method, switched = POST if method == GET else GET, True
            else:
                return response, body
        raise self._replies.not_an_endpoint(Message("it redirects in a circle"))

    def _round_trip(
        self,
        send: Callable[[Deadline], requests.Response],
        dialect: Dialect,
        deadline: Deadline,
        token: CancelToken,
    ) -> Reply:
        def listen(until: Deadline, token: CancelToken) -> Reply:
            with token.in_use(), send(until) as response:
                return response, self._body(response, until)

        if not (dialect.quota and dialect.timeout):
            return listen(deadline, token)
        reservation, reply = self._meter.reserve(dialect.quota, dialect.timeout, deadline), None
        try:
            if deadline.passed:
                raise self._replies.too_slow()
            # The query is charged whether or not our caller waits. Only its reply tells how much.
            until = Deadline.after(reservation.seconds + _OVERRUN)
            reply = cancelled_at(until, partial(listen, until), self._replies.too_slow())
            return reply
        finally:
            has_failed = reply is not None and not reply[0].ok
            self._meter.settle(dialect.quota, reservation, has_failed=has_failed)

    def _send(
        self,
        url: str,
        method: str,
        query: ProtocolRequest,
        dialect: Dialect,
        deadline: Deadline,
        until: Deadline,
    ) -> requests.Response:
        """Send a query that is wanted by `deadline`. Its reply is awaited up to `until`."""
        parts, access = urlsplit(url), self._access
        is_own = parts[:2] == urlsplit(self._url)[:2]
        given = parse_qsl(parts.query, keep_blank_values=True)
        # A gateway looks for its key in the URL. In a GET, SPARQLWrapper would add a second `?`.
        is_kept = method == POST and not dialect.posts_all_parameters
        kept = [pair for pair in given if is_kept and pair[0] not in DATASET_PARAMETERS]
        wrapper = SPARQLWrapper(parts._replace(query=urlencode(kept)).geturl(), agent=self._agent)
        parameters = {p: None for p in (*given, *query.dataset.parameters) if p not in kept}
        if (timeout := dialect.timeout) and all(key != "timeout" for key, _ in given):
            seconds = timeout.seconds_for(deadline.remaining)
            parameters["timeout", timeout.spelling.format(seconds)] = None
        for key, value in parameters:
            wrapper.addParameter(key, value)
        wrapper.setOnlyConneg(True)
        wrapper.setReturnFormat(JSON)
        wrapper.setMethod(method)
        wrapper.queryString, wrapper.queryType = query.dataset.preamble + query.text, SELECT
        request = wrapper._createRequest()
        request.add_header("Accept", _GRAPH_TYPES if query.form.gives_triples else _RESULT_TYPES)
        return self._session.request(
            request.get_method(),
            request.full_url,
            data=request.data if isinstance(request.data, bytes) else None,
            headers=dict(request.header_items()),
            auth=self._login if is_own else anonymous,
            cert=str(access.identity) if access.identity and is_own else None,
            verify=str(access.authority) if access.authority else True,
            proxies=dict.fromkeys(("http", "https"), access.proxy) if access.proxy else None,
            timeout=max(until.remaining, 0.001),
            allow_redirects=False,
            stream=True,
        )

    def _body(self, response: requests.Response, deadline: Deadline) -> bytes:
        body = bytearray()
        while chunk := response.raw.read1(1 << 20, decode_content=True):
            body += chunk
            if deadline.passed:
                raise self._replies.too_slow()
            if len(body) > (most := self._access.most_reply_bytes):
                raise QueryFailedError(
                    Message(
                        "{name} sent more than {most} bytes.", name=self._replies.name, most=most
                    )
                )
        return bytes(body)


def _cause(error: BaseException) -> object:
    """What ended an exchange on a connection that was made."""
    aborted = error.args[0] if error.args else None
    return aborted.args[-1] if isinstance(aborted, urllib3.exceptions.ProtocolError) else None
