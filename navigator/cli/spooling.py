"""Keeping a request alive when waitress has no room to spool its body.

Waitress would drop the connection without a word. Here the rest of the body is discarded, since a
browser reads no reply until it has sent all, and the application is told why it is missing.
"""

from contextlib import suppress
from typing import cast

from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser

from navigator.web.failures import BODY_LOST


class _Body(OverflowableBuffer):
    def __init__(self, overflow: int, headers: dict[str, str]) -> None:
        super().__init__(overflow)
        self._headers = headers

    def append(self, s: bytes) -> None:
        if BODY_LOST in self._headers:
            return
        try:
            super().append(s)
            self.getfile().flush()
        except OSError as error:
            self._headers[BODY_LOST] = str(error.errno)
            with suppress(OSError):  # Closing writes what is left.
                self.close()
            self.buf = None


class _SpoolingParser(HTTPRequestParser):
    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.body_rcv is not None:
            self.body_rcv.buf = _Body(self.adj.inbuf_overflow, cast(dict[str, str], self.headers))


class SpoolingChannel(HTTPChannel):
    parser_class = _SpoolingParser
