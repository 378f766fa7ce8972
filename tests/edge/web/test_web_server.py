"""Who may use the live page, and what no client can do to it."""

import http.client
import json
import shlex
import socket
import subprocess
import sys
from contextlib import ExitStack, closing

import pytest

from edge.base.faults import Fault
from edge.outputs.driver_text import electrode_hint as hint
from edge.signal.faults import REASONS
from edge.web import server as serving
from edge.web.access import forget_token, take_token
from edge.web.server import Server
from edge.web.snapshot import MAX_BINS, Strip, place
from tests.support import needs
from tests.support.commands import environment, eventually, refusal


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr("edge.web.access.user_cache", lambda: tmp_path)


def start(host):
    presses = []
    server = Server(host, 0, {"silence": lambda _: presses.append(1) or "done"})
    server.presses = presses
    server.query = f"?token={server.access.token}" if host else ""
    return closing(server)


@pytest.fixture(params=[None, "127.0.0.1"], ids=["plain", "with a token"])
def server(request):
    with start(request.param) as server:
        yield server


def connect(server):
    return closing(http.client.HTTPConnection("127.0.0.1", server.access.port, timeout=60))


def status(server, method, path, body=None, **headers):
    with connect(server) as connection:
        connection.request(method, path, body, {name.replace("_", "-"): value for name, value in headers.items()})
        with connection.getresponse() as response:
            return response.status


def listen(server, stack):
    connection = stack.enter_context(connect(server))
    connection.request("GET", "/events" + server.query)
    return stack.enter_context(connection.getresponse())


ROUTES = [("GET", "/"), ("GET", "/events"), ("POST", "/silence")]


@pytest.mark.parametrize(("method", "path"), ROUTES)
def test_a_foreign_host_or_origin_is_refused(server, method, path):
    port = server.access.port
    path = path + server.query
    for host in ("evil.example", f"evil.example:{port}", f"127.0.0.1.evil.example:{port}", ""):
        assert status(server, method, path, Host=host, Origin=f"http://{host}") == 403
    for origin in ("http://evil.example", "null", f"http://127.0.0.1:{port + 1}", f"https://127.0.0.1:{port}"):
        assert status(server, method, path, Origin=origin) == 403
    assert status(server, method, path, Sec_Fetch_Site="cross-site", Sec_Fetch_Mode="no-cors") == 403
    assert not server.presses
    assert status(server, method, path, Origin=f"http://127.0.0.1:{port}", Sec_Fetch_Site="same-origin") == 200
    assert status(server, method, path, Host=f"localhost:{port}") == 200


@pytest.mark.parametrize(("method", "path"), [*ROUTES, ("GET", "/absent")])
def test_a_missing_or_wrong_token_is_refused(method, path):
    with start("127.0.0.1") as server:
        for query in ("", "?token=", server.query[:-1], server.query + "x", "?token=%C3%A9%FF"):
            assert status(server, method, path + query) == 403
        assert not server.presses


def test_a_link_cannot_press_a_button_and_large_requests_are_refused(server):
    assert status(server, "GET", "/silence" + server.query) == 405
    assert status(server, "POST", "/silence" + server.query, b"x" * 5000) == 413
    assert status(server, "POST", "/silence" + server.query, iter([b"x" * 5000])) == 413
    assert status(server, "GET", "/" + server.query, Cookie="x" * 9000) == 400
    assert not server.presses


def test_listeners_are_limited_and_idle_connections_lock_nobody_out(server):
    with ExitStack() as stack:
        listeners = [listen(server, stack) for _ in range(serving.MAX_LISTENERS)]
        assert listen(server, stack).status == 503
        address = ("127.0.0.1", server.access.port)
        idle = [stack.enter_context(socket.create_connection(address, 60)) for _ in range(2 * serving.MAX_CONNECTIONS)]
        assert status(server, "POST", "/silence" + server.query) == 200
        assert idle[0].recv(1) == b""
        server.send("state", {"t": 1})
        assert {listener.readline() for listener in listeners} == {b"event: state\n"}
    eventually(lambda: status(server, "GET", "/events" + server.query) == 200)


def test_a_listener_that_never_reads_is_dropped_and_the_others_miss_nothing(server):
    with ExitStack() as stack:
        deaf = listen(server, stack)
        reader = listen(server, stack)
        for number in range(300):
            server.send("state", [number, "x" * 50_000])
            assert json.loads([reader.readline() for _ in range(3)][1].removeprefix(b"data: "))[0] == number
        with pytest.raises((http.client.IncompleteRead, ConnectionError)):
            deaf.read()


def test_a_token_outlives_only_a_drive_that_was_cut_short(tmp_path, monkeypatch):
    first = take_token(1)
    assert take_token(1) == first != take_token(2)
    assert (tmp_path / "nodoff/web-token-1").stat().st_mode & 0o077 == 0
    forget_token(1)
    assert take_token(1) != first
    monkeypatch.setenv("NODOFF_WEB_TOKEN", "short")
    assert "NODOFF_WEB_TOKEN must be" in refusal("monitor", "--no-sound", "--web", 0, "--web-host", "127.0.0.1")


def test_a_busy_port_is_named(server):
    assert "already in use" in refusal("monitor", "--no-sound", "--web", server.access.port)


PHONE = """
import subprocess, sys, urllib.error, urllib.request
with subprocess.Popen([sys.executable, "-m", "nodoff", "monitor", "--no-sound", "--web-host", sys.argv[1]], stderr=-1, text=True) as p:
    link = next(line for line in p.stderr if "live page" in line).split()[-1]
    print(link, repr(p.stderr.readline()[:5]))
    for address in (link, link.partition("?")[0]):
        try:
            print(urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address).status)
        except urllib.error.HTTPError as error:
            print(error.code)
    p.terminate()
"""  # noqa: E501


@needs.namespaces
@pytest.mark.parametrize("host", ["0.0.0.0", "::"])
def test_a_phone_is_given_a_link_and_a_code_and_needs_the_token(host):
    """In a network of its own, beside an adapter that is down."""
    setup = "ip link set lo up && ip link add one type veth peer name two && ip address add 192.0.2.7/24 dev one"
    setup += " && ip link add off type veth peer name end && ip address add 10.0.0.1/24 dev off && ip link set two up"
    script = f"{setup} && ip link set one up && {shlex.join([sys.executable, '-c', PHONE, host])}"
    env = environment(NODOFF_WEB_TOKEN="t" * 24)
    said = subprocess.run(["unshare", "-rn", "sh", "-c", script], env=env, capture_output=True, text=True, timeout=300)
    assert said.stdout.splitlines() == [f"http://192.0.2.7:8765/?token={'t' * 24} '█████'", "200", "403"], said.stderr


def test_electrodes_are_drawn_where_they_are_and_every_fault_has_a_hint():
    assert [place(label) for label in ("Cz", "EEG C3-A2", "T8", "Fpz", "O2", "left")] == [
        *((0, 0), (-0.4, 0), (0.8, 0), (0, 0.8), (0.25, -0.76), None)
    ]
    assert place("TP9")[0] < place("AF7")[0] < 0 < place("AF8")[0] < place("TP10")[0]
    assert (
        hint(None) is None
        and len({hint(Fault(number)) for number in range(1, len(REASONS))} - {None}) == len(REASONS) - 1
    )


def test_a_long_drives_timeline_stays_small_and_keeps_a_brief_alarm():
    strip = Strip()
    for second in range(86400):
        strip.add(*((99, 4) if second == 43200 else (5, 1)))
    assert len(strip.bins) <= MAX_BINS and strip.bins.count((99, 4)) == 1
    assert strip.bins[43200 // strip.step_s] == (99, 4)
