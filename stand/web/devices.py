"""Routes that pair another device and replace the pairing key."""

from urllib.parse import urlsplit

import segno
from flask import Blueprint, Response, current_app, g, render_template, request

from stand.library.pairing_key import replace_key
from stand.web import network_addresses
from stand.web.context import library

blueprint = Blueprint("devices", __name__)


@blueprint.get("/devices")
def page() -> str:
    url = f"{request.host_url}?key={g.key}"
    if network_addresses.is_loopback(urlsplit(url).hostname or "") and "LISTENING" in current_app.config:
        host, port = current_app.config["LISTENING"]
        url = network_addresses.pairing_url(network_addresses.hosts(host)[0], port, g.key)
    code = segno.make_qr(url).svg_inline(omitsize=True, light="#fff", title="QR code of the address")
    local = network_addresses.is_loopback(urlsplit(url).hostname or "")
    return render_template("devices.html", url=url, code=code, local=local)


@blueprint.post("/api/key")
def replace() -> Response:
    g.key, g.pair = replace_key(library()), True  # the browser that asked stays paired
    return Response(status=204)
