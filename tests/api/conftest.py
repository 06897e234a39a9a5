import base64
import pickle
import threading

import pyoxigraph as ox
import pytest
from werkzeug import Request, Response
from werkzeug.serving import make_server

import acn
from tests.web.reading import LANDS

SECRET = "hunter2-s3cret"
LOGINS = {f"Bearer {SECRET}", "Basic " + base64.b64encode(f"ann:{SECRET}".encode()).decode()}


@pytest.fixture(scope="session")
def secret():
    return SECRET


@pytest.fixture(scope="session")
def endpoint():
    """Oxigraph on the lands, for those who log in. It repeats a wrong login in its refusal."""
    (store := ox.Store()).load(path=LANDS)

    @Request.application
    def answer(request):
        if (login := request.headers.get("Authorization")) not in LOGINS:
            return Response(f"Unknown: {login}", 403)
        try:
            found = store.query(request.values.get("query") or request.get_data(as_text=True))
        except SyntaxError:
            return Response("No query.", 400)
        if isinstance(found, ox.QueryTriples):
            return Response(found.serialize(format=ox.RdfFormat.TURTLE), mimetype="text/turtle")
        body = found.serialize(format=ox.QueryResultsFormat.JSON)
        return Response(body, mimetype="application/sparql-results+json")

    server = make_server("127.0.0.1", 0, answer, threaded=True)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield f"http://127.0.0.1:{server.port}/sparql"
    server.shutdown()


@pytest.fixture(scope="module", params=["file", "endpoint"])
def lands(request, endpoint):
    is_file = request.param == "file"
    settings = {"files": LANDS} if is_file else {"endpoint": endpoint, "token": SECRET}
    with acn.KnowledgeGraph(**settings) as graph:
        yield graph


@pytest.fixture(scope="session")
def plain():
    """Checks what holds of every result that lists things, and gives it back from a pickle."""

    def plain(result):
        data = pickle.dumps(result)
        copy = pickle.loads(data)
        assert SECRET.encode() not in data and b"Explorer" not in data
        assert copy.to_dict() == result.to_dict() and list(copy) == list(result)
        assert len(result) == len(list(result)) <= len(result.to_pandas())
        assert len(repr(result)) < 200 and all(len(repr(item)) < 900 for item in result)
        assert result._repr_html_().count("<tr>") == min(len(result), 10) + bool(result)
        with pytest.raises((AttributeError, TypeError)):
            result.anything = 1
        return copy

    return plain
