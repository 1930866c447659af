import os
import shutil
import threading

import pytest
from playwright.sync_api import sync_playwright

from o2pdb.viewer.server import Server
from o2pdb.workspace.folder import Folder

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture
def serve():
    """A function that starts a viewer of a project, which ends with the test."""
    servers = []

    def start(project):
        servers.append(server := Server(Folder.at(project.path, None)))
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        return server

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        assert "O2PDB_REQUIRE_BROWSER" not in os.environ
        pytest.skip("needs chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def view(browser, serve):
    """A function that opens a project's viewer. Any message on its console fails the test."""
    page, complaints = browser.new_page(viewport={"width": 1366, "height": 768}), []
    page.set_default_timeout(180_000)  # the page's run may be the one that compiles
    page.on("console", lambda message: complaints.append((message.text, message.location)))
    page.on("pageerror", lambda error: complaints.append(error.stack))

    def open_(project, screen=""):
        url = serve(project).url
        page.on("request", lambda sent: sent.url.startswith(url) or complaints.append(sent.url))
        page.goto(f"{url}#{screen}" if screen else url)
        page.wait_for_selector("body[data-ready]")
        return page

    yield open_
    page.close()
    assert complaints == []
