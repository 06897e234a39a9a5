"""The protocol: listing the tools, and running each call in a thread that a client can cancel."""

import logging
import os
import sys
import threading
from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

import anyio
from mcp import types
from mcp.server import Server
from mcp.server.stdio import stdio_server
from pydantic import ValidationError

from navigator.mcp.arguments import DEFAULT_CHARACTERS, INSTRUCTIONS, TOOLS, Arguments
from navigator.mcp.reply import Reply
from navigator.mcp.workspace import Workspace

_AT_ONCE = 4
_PREPARING_SECONDS = 40.0
"""What a call may wait beyond its time-out for work that is done once. Clients wait about 60 s."""
_READ_ONLY = types.ToolAnnotations(
    read_only_hint=True, destructive_hint=False, idempotent_hint=True, open_world_hint=False
)


def serve_on_stdio(workspace: Workspace) -> None:
    """Answer one client until it closes the input, and then end the process."""

    async def serve() -> None:
        server = server_for(workspace)
        async with stdio_server() as (received, sent):
            # Only now does the standard output, which workers inherit, lead away from the client.
            workspace.start()
            await server.run(received, sent, server.create_initialization_options())

    anyio.run(serve)
    workspace.close()
    sys.stderr.flush()
    os._exit(0)  # A load or a compilation may be under way, which nothing else can stop.


def server_for(workspace: Workspace, preparing_seconds: float = _PREPARING_SECONDS) -> Server[Any]:
    slots = anyio.CapacityLimiter(_AT_ONCE)

    async def list_tools(*_: object) -> types.ListToolsResult:
        return types.ListToolsResult(tools=[_listed(*tool) for tool in TOOLS.items()])

    async def call_tool(_: object, call: types.CallToolRequestParams) -> types.CallToolResult:
        arguments = _read(call.name, call.arguments or {})
        if isinstance(arguments, Reply):
            return _result(arguments, DEFAULT_CHARACTERS)
        is_left = threading.Event()
        reply = Reply.error(
            "The data is still being loaded or prepared, which is done once. Call again."
        )
        try:
            with anyio.move_on_after(workspace.timeout + preparing_seconds):
                reply = await anyio.to_thread.run_sync(
                    _answer, workspace, arguments, is_left, abandon_on_cancel=True, limiter=slots
                )
        finally:
            is_left.set()
        return _result(reply, arguments.max_chars)

    return Server(
        "navigator",
        version=version("navigator"),
        instructions=INSTRUCTIONS,
        on_list_tools=list_tools,
        on_call_tool=call_tool,
    )


def _listed(name: str, tool: type[Arguments]) -> types.Tool:
    schema = tool.model_json_schema()
    description = " ".join(schema.pop("description").split())
    del schema["title"]
    fields = sorted(schema["properties"].items(), key=lambda f: f[0] in Arguments.model_fields)
    schema["properties"] = {
        field: {key: value for key, value in rules.items() if key != "title"}
        for field, rules in fields
    }
    return types.Tool(
        name=name, description=description, input_schema=schema, annotations=_READ_ONLY
    )


def _read(name: str, given: Mapping[str, object]) -> Arguments | Reply:
    """The arguments of a call, or the reply that says what is wrong with them."""
    if not (tool := TOOLS.get(name)):
        return Reply.error(f"There is no such tool. The tools are: {', '.join(TOOLS)}.")
    try:
        return tool.model_validate({k: v for k, v in given.items() if v is not None})
    except ValidationError as error:
        faults = (f"{'.'.join(map(str, e['loc']))[:40]}: {e['msg']}." for e in error.errors()[:5])
        return Reply.error(f"{' '.join(faults)} {name} takes: {', '.join(tool.model_fields)}.")


def _answer(workspace: Workspace, arguments: Arguments, is_left: threading.Event) -> Reply:
    try:
        if failure := workspace.wait(is_left.is_set):
            return Reply.error(failure)
        from navigator.mcp.tools import answer  # Here, so that the handshake need not wait for it.

        return answer(workspace, arguments, is_left.is_set)
    except Exception:
        # Its text may hold anything, so only the log gets it.
        logging.getLogger(__name__).exception("A call failed")
        return Reply.error("This is a fault in Navigator. The server's log has the details.")


def _result(reply: Reply, most: int) -> types.CallToolResult:
    text = types.TextContent(type="text", text=reply.text(most))
    return types.CallToolResult(content=[text], is_error=reply.is_error)
