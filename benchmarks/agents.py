"""The size of the replies of `navigator mcp`, beside the JSON that holds the same answer."""

import argparse
import os
import re
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import anyio
import requests
from mcp import Client, StdioServerParameters, types

_COMMAND = ["-c", "from navigator.cli import main; main()", "mcp", "--port", "0", "--lenient"]
# For each graph: a class, a property of it, and an entity.
_GRAPHS = {
    "mondial/europe.ttl.gz": (":City", ":population", "France"),
    "graphs/museum.n3.gz": ("crm:E22_Man-Made_Object", "crm:P102_has_title", "Frederic Remington"),
    "graphs/wikidata-excerpt.ttl.gz": ("wd:Q5", "wdt:P26", "wd:Q42"),
}


def calls(kind: str, link: str, entity: str) -> Iterator[tuple[str, str, dict[str, Any]]]:
    yield "the first place", "step", {}
    yield "a class", "step", {"add": [f"a {kind}"]}
    yield "a class and a property", "step", {"add": [f"a {kind}", link]}
    yield "an entity", "describe", {"entity": entity}


async def measure(path: Path, kind: str, link: str, entity: str) -> None:
    command = StdioServerParameters(
        command=sys.executable, args=[*_COMMAND, str(path)], env=dict(os.environ)
    )
    started = time.perf_counter()
    async with Client(command) as client:
        print(f"\n{path.name}: handshake after {time.perf_counter() - started:.1f} s")
        tools = (await client.list_tools()).model_dump_json(exclude_none=True)
        print(f"{'the list of tools':24} {len(tools):7,}")
        for name, tool, arguments in calls(kind, link, entity):
            result = await client.call_tool(tool, arguments)
            [content] = result.content
            assert isinstance(content, types.TextContent) and not result.is_error, content
            page = re.findall(r"^link: (.*)", content.text, re.M)[0]
            twin = page.replace("/explore?", "/api/place?").replace("/entity?", "/api/entity?")
            reply = requests.get(twin, timeout=60)
            reply.raise_for_status()
            for total in re.findall(r"^rows: (\d+)", content.text, re.M):
                assert int(total) == reply.json()["total"]
            ours, theirs = len(content.text), len(reply.text)
            print(f"{name:24} {ours:7,} characters, JSON {theirs:7,}, ratio {theirs / ours:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.agents", description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA")
    data = parser.parse_args().data
    for name, terms in _GRAPHS.items():
        anyio.run(measure, data / name, *terms)


if __name__ == "__main__":
    main()
