"""The workbench command, up to the point where it serves."""

import socket
import sys

from fuzzycream.workbench import server


def test_without_the_extra_it_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "nicegui", None)
    assert 'pip install ".[workbench]"' in cli("workbench", status=2).stderr


def test_a_busy_port_is_a_clear_error(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        said = cli("workbench", "--port", port, "--no-browser", status=2).stderr
    assert f"port {port}: another program is using it" in said and "--port" in said


def test_it_listens_on_loopback_and_finds_a_free_port(monkeypatch):
    with server.listen(0) as first:
        host, port = first.getsockname()
        monkeypatch.setattr(server, "USUAL_PORT", port)
        with server.listen(None) as second:
            assert host == second.getsockname()[0] == "127.0.0.1"
            assert second.getsockname()[1] != port


def test_a_missing_file_is_refused_before_serving(cli):
    assert "no such file" in cli("workbench", "absent.toml", status=2).stderr
