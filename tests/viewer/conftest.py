import threading

import pytest

from o2pdb.viewer.server import Server
from o2pdb.workspace.folder import Folder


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
