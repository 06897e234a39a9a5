"""Asking a language model for one tool call, through the `openai` SDK."""

import json
import threading
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

from acn.asking.model import LanguageModel, ModelError
from acn.errors import Message
from acn.jobs.deadline import Deadline

if TYPE_CHECKING:
    from openai import OpenAI
    from openai.types.chat import ChatCompletionFunctionToolParam

_MOST_TOKENS = 2_000


class Tool(NamedTuple):
    name: str
    description: str
    parameters: Mapping[str, object]
    """The JSON Schema of each argument. All are required."""


class ToolCall(NamedTuple):
    name: str
    """Empty if the model called no tool."""
    arguments: Mapping[str, object]


@contextmanager
def connected(model: LanguageModel) -> Iterator["ModelClient"]:
    try:
        import openai
    except ImportError:
        raise ModelError(
            Message("A language model needs the package openai. Install Navigator's extra “model”.")
        ) from None

    def set_headers(request: Any) -> None:
        # The SDK adds headers from OPENAI_* variables, which were set for some other program.
        request.headers.clear()
        request.headers.update(
            {
                "Host": request.url.netloc.decode(),
                "User-Agent": "Navigator",
                "Accept": "application/json",
                "Content-Type": "application/json",
                "Content-Length": str(len(request.content)),
                **({"Authorization": f"Bearer {model.key}"} if model.key else {}),
            }
        )

    # The user was told which host gets the data: no redirect, and no proxy that could read it.
    transport = openai.DefaultHttpxClient(
        follow_redirects=False,
        trust_env=model.url.startswith("https:"),
        event_hooks={"request": [set_headers]},
    )
    with openai.OpenAI(
        base_url=model.url, api_key="unused", max_retries=0, http_client=transport
    ) as sdk:
        yield ModelClient(model, sdk)


class ModelClient:
    def __init__(self, model: LanguageModel, sdk: "OpenAI") -> None:
        self._model, self._sdk = model, sdk

    def call(self, rules: str, prompt: str, tools: Sequence[Tool], deadline: Deadline) -> ToolCall:
        """The first tool call of the model's reply."""
        reply = Future[ToolCall]()

        def send() -> None:
            try:
                reply.set_result(self._sent(rules, prompt, tools, deadline.remaining + 1))
            except Exception as error:
                reply.set_exception(self._explained(error))

        # The SDK's time-out is for each read, and does not see that a request was cancelled.
        if not deadline.passed:
            threading.Thread(target=send, daemon=True).start()
        if not deadline.wait(lambda seconds: wait([reply], seconds).done):
            raise ModelError(Message("The language model did not finish in time."))
        return reply.result()

    def _sent(self, rules: str, prompt: str, tools: Sequence[Tool], seconds: float) -> ToolCall:
        completion = self._sdk.chat.completions.create(
            model=self._model.name,
            messages=[{"role": "system", "content": rules}, {"role": "user", "content": prompt}],
            tools=list(map(_declared, tools)),
            tool_choice="required",
            max_completion_tokens=_MOST_TOKENS,
            timeout=seconds,
        )
        calls = completion.choices[0].message.tool_calls
        if not calls or calls[0].type == "custom":
            return ToolCall("", {})
        try:
            arguments = json.loads(calls[0].function.arguments)
        except (ValueError, TypeError):
            arguments = None
        return ToolCall(calls[0].function.name, arguments if isinstance(arguments, dict) else {})

    def _explained(self, error: Exception) -> ModelError:
        """Our own words for a failure: a server's may repeat the key, or a part of it."""
        import openai

        host = self._model.host
        if isinstance(error, openai.APIConnectionError):
            return ModelError(Message("The language model at {host} cannot be reached.", host=host))
        if isinstance(error, openai.APIStatusError):
            return ModelError(
                Message(
                    "{host} answered with status {status}. Check the model's URL, name, key and "
                    "quota, and that it can call tools.",
                    host=host,
                    status=error.status_code,
                )
            )
        # The SDK does not validate a reply, so a malformed one fails in any way.
        return ModelError(
            Message("The reply of {host} is no chat completion. Check the model's URL.", host=host)
        )


def _declared(tool: Tool) -> "ChatCompletionFunctionToolParam":
    schema: dict[str, object] = {
        "type": "object",
        "properties": tool.parameters,
        "required": list(tool.parameters),
    }
    return {
        "type": "function",
        "function": {"name": tool.name, "description": tool.description, "parameters": schema},
    }
