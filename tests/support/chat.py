"""A scripted server of chat completions on loopback."""

import json
import re
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field

from werkzeug import Request, Response
from werkzeug.serving import make_server


def called(tool, **arguments):
    function = {"name": tool, "arguments": json.dumps(arguments)}
    return said(tool_calls=[{"id": "1", "type": "function", "function": function}])


def said(**message):
    choice = {"index": 0, "finish_reason": "stop", "message": {"role": "assistant", **message}}
    return Response(json.dumps({"choices": [choice]}), mimetype="application/json")


def choosing(option):
    """A turn that chooses the first option that starts with these words."""
    pattern = re.compile(rf"^(\d+)\. {re.escape(option)}", re.MULTILINE)
    return lambda prompt: called("choose", number=int(pattern.search(prompt)[1]))


def large_cities():
    """The turns that ask `lands.ttl` for the cities of over two million people."""
    return [
        choosing("class: a city"),
        choosing("property: that has a population"),
        called("search", text="> 2000000"),
        choosing("filter:"),
        called("done", columns=["city"]),
    ]


@dataclass
class Chat:
    url: str = ""
    script: list = field(default_factory=list)
    """A response for each turn, or a function from its prompt to one."""
    requests: list = field(default_factory=list)

    @property
    def prompts(self):
        return [request.json["messages"][-1]["content"] for request in self.requests]


@contextmanager
def chat_server():
    chat = Chat()

    @Request.application
    def answer(request):
        request.get_data()
        chat.requests.append(request)
        turn = chat.script.pop(0)
        return turn if isinstance(turn, Response) else turn(chat.prompts[-1])

    server = make_server("127.0.0.1", 0, answer, threaded=True)
    chat.url = f"http://127.0.0.1:{server.port}/v1"
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield chat
    finally:
        server.shutdown()
