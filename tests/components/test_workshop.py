import socket
from types import SimpleNamespace

import psutil
import pytest
import segno

from app import app, server
from demography.cli import serve
from tests.components.pages import Shown


def shown_at(referrer):
    with server.test_request_context(headers={"Referer": referrer}):
        return Shown("study=viper&view=workshop").check()


def test_serving_a_room_prints_the_address_and_shows_its_code(monkeypatch, capsys):
    """With a made-up network and a stand-in for waitress, so that nothing listens."""
    hosts = ["127.0.0.1", "172.17.0.1", "169.254.3.3", "192.168.4.20"]
    entries = [SimpleNamespace(family=socket.AF_INET, address=host) for host in hosts]
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: {"made-up": entries})
    bound = SimpleNamespace(getsockname=lambda: ("0.0.0.0", 8050))
    monkeypatch.setattr("components.server.listening.bind", lambda *_: [bound])
    monkeypatch.setattr("components.server.listening.server_on", lambda *_: SimpleNamespace(run=lambda: None))
    monkeypatch.setitem(server.config, "JOIN_ADDRESSES", [])
    serve.run(SimpleNamespace(host="0.0.0.0", port="8050", no_browser=True))
    assert "join at http://192.168.4.20:8050/ or http://172.17.0.1:8050/\n" in capsys.readouterr().out
    code = segno.make("http://192.168.4.20:8050/?study=viper&population=A-E", error="m", micro=False)
    (image,) = shown_at("http://127.0.0.1:8050/?view=workshop").nodes("Img")
    assert image["props"]["src"] == code.svg_data_uri(light="#fff", border=3)


@pytest.mark.parametrize(
    ("referrer", "text"),
    [
        ("https://example.org/snakes/?view=a", "https://example.org/snakes/"),
        ("http://localhost/", "--host 0.0.0.0"),
    ],
)
def test_the_address_is_one_that_others_can_use(referrer, text):
    assert text in shown_at(referrer).text


def test_the_projector_enlarges_the_figures_type():
    usual, large = (Shown(f"study=indigo{more}").check().figures[1] for more in ("", "&projector=1"))
    assert large["layout"]["font"]["size"] >= 1.3 * usual["layout"]["font"]["size"]


def test_debugging_is_off():
    assert not server.debug and not app._dev_tools.ui
