"""What the server refuses, and how the command fails."""

import socket
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection

import pytest

pytestmark = pytest.mark.slow

POLLING = "/_nicegui_ws/socket.io/?EIO=4&transport=polling"
WEBSOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "A" * 22 + "==",
}
WAYS_IN = pytest.mark.parametrize(
    ("path", "headers", "accepted"), [("/", {}, 200), (POLLING, {}, 200), (WEBSOCKET, UPGRADE, 101)]
)


def ask(server, path, headers, method="GET"):
    with closing(HTTPConnection("127.0.0.1", server.port, timeout=120)) as connection:
        connection.request(method, path, headers=headers)
        return connection.getresponse()


@WAYS_IN
def test_a_foreign_host_is_refused(server, path, headers, accepted):
    for host in (f"127.0.0.1:{server.port}", f"localhost:{server.port}"):
        assert ask(server, path, headers | {"Host": host}).status == accepted
    for host in ("other.example", f"other.example:{server.port}", f"localhost.other.example:{server.port}"):
        assert ask(server, path, headers | {"Host": host}).status == 403
        assert ask(server, path, headers | {"Host": host, "Origin": f"http://{host}"}).status == 403


@WAYS_IN
def test_a_foreign_origin_is_refused(server, path, headers, accepted):
    assert ask(server, path, headers | {"Origin": server.address}).status == accepted
    for origin in ("http://other.example", "null", "http://127.0.0.1:1", f"{server.address}.other.example"):
        assert ask(server, path, headers | {"Origin": origin}).status == 403


@pytest.mark.parametrize("path", [POLLING, "/_nicegui/client/any/upload/1"])
def test_a_large_body_is_refused_before_it_is_sent(server, path):
    assert ask(server, path, {"Content-Length": str(33 * 2**20)}, "POST").status == 413
    assert ask(server, path, {"Transfer-Encoding": "chunked"}, "POST").status == 411


def test_no_other_site_may_frame_the_page(server):
    assert "frame-ancestors 'none'" in ask(server, "/", {}).headers["Content-Security-Policy"]


def test_it_listens_on_loopback_only(server):
    listening = [each.laddr for each in server.process.net_connections() if each.status == "LISTEN"]
    assert listening == [("127.0.0.1", server.port)]


def test_a_port_in_use_is_one_message(command):
    pytest.importorskip("nicegui")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = command("ui", "--port", port, "--no-browser")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (3, "", 1)
    assert f"port {port} is in use" in done.stderr


def test_without_the_extra_it_says_what_to_install():
    program = "import sys; sys.modules['nicegui'] = None; from diaby.commands import main; main()"
    done = subprocess.run([sys.executable, "-c", program, "ui"], capture_output=True, text=True, timeout=120)
    assert done.returncode == 3
    assert "pip install nicegui matplotlib jinja2" in done.stderr
