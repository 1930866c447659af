import threading

import pytest

from o2pdb.folder import Folder
from o2pdb.viewer.server import Server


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
