"""Chromium, live servers and axe-core."""

import json
import re
import shutil
import threading
from contextlib import ExitStack
from functools import cache
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright
from werkzeug.serving import make_server

from acn.opening import open_sources
from navigator.catalog import Catalog
from navigator.web import SCRIPT_HOST, create_app
from tests.web.reading import AWKWARD, LANDS

PACKAGES = Path(__file__).with_name("node_modules")
MANIFEST = Path(__file__).with_name("package.json")
NOT_LOOPBACK = re.compile(r"^(?!http://127\.0\.0\.1:\d+/)")
# Reached only by a test that fails, however busy the machine.
PATIENCE_MS = 30_000
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def browser():
    names = ("chromium-headless-shell", "chromium", "chromium-browser")
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        pytest.skip("needs chromium on the PATH")
    if not all(
        (PACKAGES / name).is_dir() for name in json.loads(MANIFEST.read_text())["devDependencies"]
    ):
        pytest.skip("needs `npm install --no-package-lock` in tests/browser")
    # Chromium's own requests pass by Playwright's routes, so no name may resolve.
    offline = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--disable-quic"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=offline)


@pytest.fixture
def new_page(browser):
    """Open a page, given options of Playwright's `new_context`.

    The test fails on a request that leaves loopback, a script error or a breach of the policy.
    """
    problems = []

    def outside(route):
        url = route.request.url
        if url.startswith(f"{SCRIPT_HOST}/"):
            path = PACKAGES / re.sub(r"@[0-9.]+/", "/", url.removeprefix(f"{SCRIPT_HOST}/"))
            route.fulfill(path=path, headers={"Access-Control-Allow-Origin": "*"})
        else:
            problems.append(f"request to {url}")
            route.abort()

    def logged(message):
        if "Content Security Policy" in message.text or "integrity" in message.text:
            problems.append(message.text)

    with ExitStack() as stack:

        def new_page(**options):
            options = {"viewport": {"width": 1280, "height": 800}, "locale": "en-US"} | options
            context = stack.enter_context(browser.new_context(**options))
            context.set_default_timeout(PATIENCE_MS)
            context.route(NOT_LOOPBACK, outside)
            context.on("weberror", lambda error: problems.append(error.error.message))
            context.on("console", logged)
            return context.new_page()

        yield new_page
    assert not problems


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture(scope="session")
def serve_source(browser):
    """Serve some open sources until the tests end. Gives the address, with no final slash."""
    with ExitStack() as stack:

        def serve(*sources, **options):
            catalog = Catalog(sources, timeout=120)
            stack.callback(catalog.close)
            server = make_server("127.0.0.1", 0, create_app(catalog, **options), threaded=True)
            threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
            stack.callback(server.shutdown)
            return f"http://127.0.0.1:{server.port}"

        yield serve


@pytest.fixture(scope="session")
def serve(serve_source):
    """The same for files or endpoints, each of which is served once."""
    return cache(lambda *locations: serve_source(*open_sources(locations)))


@pytest.fixture(scope="session")
def lands(serve):
    return serve(LANDS)


@pytest.fixture(scope="session")
def awkward(serve):
    return serve(AWKWARD)


@pytest.fixture(scope="session")
def europe(serve, data):
    return serve(data / "mondial/europe.ttl.gz")


@pytest.fixture(scope="session")
def axe(browser):
    """What axe-core finds serious or critical on a page, in the light scheme and in the dark."""
    source = (PACKAGES / "axe-core/axe.min.js").read_text()

    def axe(page):
        page.evaluate(source)
        found = []
        for scheme in ("light", "dark"):
            page.emulate_media(color_scheme=scheme)
            report = page.evaluate("axe.run({preload: false, resultTypes: ['violations']})")
            found += [
                f"{scheme}, {violation['id']}: {node['html'][:200]}"
                for violation in report["violations"]
                if violation["impact"] in ("serious", "critical")
                for node in violation["nodes"]
            ]
        page.emulate_media(color_scheme="light")
        return found

    return axe
