"""Getting a room onto this dashboard."""

import ipaddress
from collections.abc import Iterator
from urllib.parse import urlencode, urlsplit

import segno
from flask import current_app, has_request_context, request

from .. import links
from ..drawing.blocks import Block, Controls, Text
from ..drawing.tags import button, tag
from ..page import Page, View

_LONGEST_CODE = 400  # characters; a denser code cannot be read from the back of a room


def draw(page: Page) -> Iterator[Block]:
    page.cacheable = False  # the address depends on the request
    addresses = _addresses()
    if addresses:
        several = {str(position): address for position, address in enumerate(addresses, 1)}
        address = (
            several[page.choice("network", "This machine's networks", several)]
            if addresses[1:]
            else addresses[0]
        )
        link = f"{address}?{urlencode(links.state_of(page.scenario))}"
        whole = len(link) <= _LONGEST_CODE
        code = segno.make(link if whole else address, error="m", micro=False).svg_data_uri(
            light="#fff", border=3
        )
        yield Text(
            "Join the same Wi-Fi, then scan the code or type the address. Everyone gets their own sliders."
        )
        picture = tag("Img", "", src=code, alt=f"QR code for {address}")
        yield Controls([tag("Div", "join", picture, tag("P", "", address))])
        yield Text(
            "The code opens the present scenario." if whole else "This scenario is too long for a code.",
            "note",
        )
    else:
        yield Text("Only this machine can reach the dashboard now. To let a room join, start it again with:")
        yield Controls([tag("Code", "", "vitalrates serve --host 0.0.0.0")])
        yield Text(
            "No internet is needed. Anyone on the network can then use it: there is no password.", "note"
        )
    on = page.state.get("projector") == "1"
    page.add(
        button("Projector mode: large type", {"projector": None if on else "1"}, aria_pressed=str(on).lower())
    )
    yield page.options()


def _addresses() -> list[str]:
    """The address that this browser used, if others could use it too; otherwise those that `serve` found."""
    if not has_request_context():
        return []
    used = urlsplit(request.referrer or request.url)  # behind a proxy, only the page's address is public
    try:
        private = ipaddress.ip_address(used.hostname or "")
    except ValueError:
        local = used.hostname == "localhost"
    else:
        local = private.is_loopback or private.is_unspecified
    if local:
        return list(current_app.config.get("JOIN_ADDRESSES", ()))
    return [f"{used.scheme}://{used.netloc}{used.path.rpartition('/')[0]}/"]


VIEW = View("workshop", "Present", 1, "Present", "How does a room join in?", draw)
