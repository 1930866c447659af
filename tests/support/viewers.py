"""Asking a viewer over HTTP, as its page does."""

import base64
import json
import time
from http.client import HTTPConnection
from urllib.parse import quote, urlsplit

import numpy as np
import pandas as pd


class Refusal(Exception):
    """A message for the user. A fault of the server fails the test instead."""


def call(url, name="", request=None, **headers):
    """The status, the body and the headers. Without a request, this gets a file."""
    address = urlsplit(url)
    connection = HTTPConnection(address.hostname, address.port, timeout=60)
    body = request if isinstance(request, str | bytes | None) else json.dumps(request)
    connection.request("GET" if body is None else "POST", address.path + name, body, headers)
    response = connection.getresponse()
    return response.status, response.read(), response.headers


def post(server, route, body):
    status, answer, _ = call(server.url, route, body)
    if status == 400:
        raise Refusal(json.loads(answer)["error"])
    assert status == 200, answer
    return answer


def ask(server, route, /, **request):
    return json.loads(post(server, route, request))


def download(server, what, name, **request):
    """What is said of the file, and its bytes."""
    answer = post(server, "download", {"what": what, "name": name, **request})
    head, _, content = answer.partition(b"\n")
    return json.loads(head), content


def upload(server, name, content):
    post(server, f"upload/{quote(name, safe='')}", content)


def add(server, files, **options):
    """Drop files, given as paths or as contents by name, and return the rows of the answer."""
    files = files if isinstance(files, dict) else {path.name: path.read_bytes() for path in files}
    for name, content in files.items():
        upload(server, name, content)
    return frame(ask(server, "add", names=list(files), **options)["files"])


def apply(server, **options):
    ask(server, "apply", **options)
    return ended(server)


def ended(server):
    while (state := ask(server, "progress"))["is_running"]:
        time.sleep(0.02)
    return state


def frame(table):
    return pd.DataFrame(table["rows"], columns=table["columns"])


def unpacked(text):
    return np.frombuffer(base64.b64decode(text), "<f4")
