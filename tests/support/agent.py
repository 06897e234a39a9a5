"""An agent's end of `navigator mcp`: the SDK's client, for tests that do not await."""

import os
import re
import sys
from contextlib import contextmanager

from anyio.from_thread import start_blocking_portal
from mcp import Client, StdioServerParameters

from navigator.config import Config
from navigator.mcp.server import server_for
from navigator.mcp.workspace import Workspace

COMMAND = [sys.executable, "-c", "from navigator.cli import main; main()", "mcp"]


class Agent:
    def __init__(self, portal, client):
        self.portal, self.client = portal, client

    def call(self, tool, **arguments):
        result = self.portal.call(self.client.call_tool, tool, arguments)
        [content] = result.content
        assert len(content.text) <= arguments.get("max_chars", 8_000) or result.is_error
        return content.text, result.is_error

    def __call__(self, tool, **arguments):
        text, is_error = self.call(tool, **arguments)
        assert not is_error, text
        return text

    def refused(self, tool, **arguments):
        text, is_error = self.call(tool, **arguments)
        assert is_error and text.startswith("error: ") and "fault in Navigator" not in text, text
        return text


@contextmanager
def connected(server, **options):
    with (
        start_blocking_portal() as portal,
        portal.wrap_async_context_manager(Client(server, **options)) as client,
    ):
        yield Agent(portal, client)


def in_a_process(*arguments, **options):
    words = [*COMMAND[1:], "--port", "0", *map(str, arguments)]
    command = StdioServerParameters(command=COMMAND[0], args=words, env=dict(os.environ))
    return connected(command, **options)


@contextmanager
def in_this_process(*locations, config=None, **options):
    workspace = Workspace(list(map(str, locations)), config or Config(), pages="http://pages.test")
    workspace.start()
    try:
        with connected(server_for(workspace, **options)) as agent:
            yield agent
    finally:
        workspace.close()


def field(text, name):
    return re.search(rf"^{name}: (.*)", text, re.M)[1]


def block(text, heading):
    """The indented lines under the line that starts with `heading`."""
    found = re.search(rf"^{re.escape(heading)}.*:\n((?:  .*\n?)*)", text, re.M)
    return [line[2:] for line in found[1].splitlines()] if found else []


def handle(text):
    return re.search(r"\bq[0-9a-f]{10}\b", text)[0]
