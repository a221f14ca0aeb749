import http.client
import json
import socket
import threading
import tracemalloc

import pytest

import pedrun
from pedrun.live.server import Server
from pedrun.live.watching import Watch
from support.sweeps import SMALL, command, written


@pytest.fixture
def watch(tmp_path):
    return Watch(written(tmp_path, SMALL), {})


@pytest.fixture
def server(watch):
    with Server(watch.exchange, "<i>") as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def ask(server, path, body=None, method=None, **headers):
    connection = http.client.HTTPConnection(*server.server_address)
    try:
        path = path.replace("TOKEN", server.token)
        connection.request(method or ("POST" if body else "GET"), path, body, headers)
        reply = connection.getresponse()
        return reply.status, reply.read()
    finally:
        connection.close()


def test_the_token_the_host_and_the_origin_are_checked(server, watch):
    host, port = server.server_address
    assert host == "127.0.0.1"
    status, page = ask(server, "/TOKEN/")
    assert status == 200 and b"<title>&lt;i&gt;</title>" in page
    local = f"localhost:{port}"
    assert ask(server, "/TOKEN/scene", Host=local, Origin=f"http://{local}")[0] == 200
    pause = '{"do": "pause"}'
    refused = [
        *(ask(server, path) for path in ("/", "/frame", "/wrong/", "/TOKENx/", "//scene")),
        ask(server, "/command", pause),
        ask(server, "/", method="OPTIONS"),
        ask(server, "/TOKEN/", Host=f"other.invalid:{port}"),
        ask(server, "/TOKEN/command", pause, Origin="http://other.invalid"),
        ask(server, "/TOKEN/command", pause, Origin="null"),
    ]
    assert {status for status, _ in refused} == {403}
    assert not any(server.token.encode() in body for _, body in refused)
    assert watch.exchange.commands.empty()
    with Server(watch.exchange, "") as other:
        assert other.token != server.token


def test_no_file_is_served_or_can_be_named(server, watch, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("scenario.yaml", "../scenario.yaml", watch.file, "watch.html"):
        assert ask(server, f"/TOKEN/{name}")[0] == 404
    naming = {"do": "set", "key": "scenario.walkable_file", "value": "scenario.yaml"}
    for body in (json.dumps(naming), "{", "[]", '{"do": "pace", "value": NaN}', "[" * 1999):
        assert ask(server, "/TOKEN/command", body)[0] == 400
    watch.obey(naming | {"value": 1})
    assert "is not a number" in watch.error


def test_commands_that_wait_are_limited(server):
    answers = [ask(server, "/TOKEN/command", '{"do": "step"}')[0] for _ in range(70)]
    assert answers == [200] * 64 + [429] * 6


def test_a_page_that_does_not_read_costs_no_memory(server, watch):
    assert not watch.exchange.is_watched
    watch.overrides = {"scenario.count": 60}
    watch.restart({})
    host, port = server.server_address
    request = f"GET /{server.token}/frame HTTP/1.1\r\nHost: {host}:{port}\r\n\r\n"
    with socket.create_connection((host, port)) as slow:
        slow.sendall(request.encode() * 20)
        tracemalloc.start()
        try:
            sizes = []
            for _ in range(2):
                for _ in range(200):
                    watch.play(0.02)
                sizes.append(tracemalloc.get_traced_memory()[0])
        finally:
            tracemalloc.stop()
    frame = ask(server, "/TOKEN/frame")[1]
    assert json.loads(frame)["time"] == pytest.approx(8, abs=0.011)
    assert sizes[1] - sizes[0] < 20 * len(frame)  # to keep the frames would take 200 times


def test_a_port_in_use_and_a_wrong_file_are_bad_input(server, watch, tmp_path):
    with pytest.raises(pedrun.InputError, match="another port"):
        Server(watch.exchange, "", server.server_address[1])
    done = command("watch", written(tmp_path, SMALL | {"sede": 1}), "--no-browser")
    assert (done.returncode, done.stdout) == (2, "") and "seed" in done.stderr
