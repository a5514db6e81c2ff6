"""Refuses browsers that are neither paired nor invited, and requests forged by pages of other sites."""

import hashlib
import hmac
from base64 import b64encode
from urllib.parse import urlsplit

from flask import Blueprint, Response, abort, g, request

from stand.library.pairing_key import pairing_key
from stand.web import guests
from stand.web.context import addresses, library

COOKIE_SECONDS = 400 * 24 * 3600  # the longest that browsers allow; every page renews it
CONTENT_SECURITY_POLICY = (
    "default-src 'self'; img-src 'self' blob: data:; media-src 'self' blob: data:; "
    "connect-src 'self' blob: data:{own_origins}; style-src 'self' 'unsafe-inline'; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
PROBE = "/static/icon.svg"  # a page fetches it from the stand's other addresses, to see which of them answer
NOT_PAIRED = "This browser is not paired. Open the address that Stand printed, or scan its QR code."
WITHDRAWN = "This invitation has been withdrawn. Ask for a new QR code."

blueprint = Blueprint("access", __name__)


def cookie_name(key: str, secure: bool = False) -> str:
    """Cookies ignore ports, so two libraries on one computer each need a name of their own.

    So does HTTPS: a Secure cookie would replace the plain one, and HTTP could never set that again.
    """
    return f"stand-{hashlib.sha256(key.encode()).hexdigest()[:8]}{'-tls' * secure}"


def allow_script(code: str) -> str:
    """Let the page that is being made run this code inside it, and no other. Return the code."""
    g.script_hash = b64encode(hashlib.sha256(code.encode()).digest()).decode()
    return code


@blueprint.before_app_request
def guard() -> None:
    if request.endpoint == "static":
        return
    key = pairing_key(library())
    given = request.args.get("key", "").strip().lower()
    in_address = _matches(given, key)
    cookies = (request.cookies.get(cookie_name(key, secure), "") for secure in (False, True))
    paired = in_address or any(_matches(cookie, key) for cookie in cookies)
    guest = None if paired else guests.find_guest(given)
    if not paired and not guest:
        abort(401, WITHDRAWN if guests.was_guest() else NOT_PAIRED)
    if request.method not in ("GET", "HEAD", "OPTIONS") and _from_another_origin():
        abort(403, "Changes from another site are refused.")
    if guest:
        guests.admit(guest)  # `g.key` stays unset, so no page can give the pairing key away
    else:
        g.key, g.pair = key, in_address


@blueprint.after_app_request
def protect(response: Response) -> Response:
    if "key" in g and (g.pair or response.mimetype == "text/html"):
        _set_cookie(response, cookie_name(g.key, request.is_secure), g.key)
    if "guest" in g and (g.guest.is_new or response.mimetype == "text/html"):
        for name, value in g.guest.cookies().items():
            _set_cookie(response, name + "-tls" * request.is_secure, value)
    if request.endpoint != "static":
        if "Cache-Control" not in response.headers:
            response.cache_control.no_cache = True
        response.cache_control.public = False
        response.cache_control.private = True
    found = addresses() if "key" in g else None
    # A policy cannot name an IPv6 address.
    own = "".join(f" {each}" for each in (found.plain() + found.secure() if found else []) if "[" not in each)
    policy = CONTENT_SECURITY_POLICY.format(own_origins=own)
    if "script_hash" in g:
        policy += f"; script-src 'self' 'sha256-{g.script_hash}'"
    response.headers.setdefault("Content-Security-Policy", policy)
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers["Cross-Origin-Resource-Policy"] = (
        "cross-origin" if request.path == PROBE else "same-origin"
    )
    return response


def _set_cookie(response: Response, name: str, value: str) -> None:
    # Lax, not Strict: a link from a camera or a mail app must arrive paired. No GET changes anything.
    response.set_cookie(name, value, COOKIE_SECONDS, httponly=True, samesite="Lax", secure=request.is_secure)


def _matches(given: str, key: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), key.encode())


def _from_another_origin() -> bool:
    # Browsers send Sec-Fetch-Site only in secure contexts. It holds behind a proxy that rewrites Host.
    if site := request.headers.get("Sec-Fetch-Site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("Origin") or request.headers.get("Referer")
    try:
        return origin is not None and urlsplit(origin).netloc != request.host
    except ValueError:
        return True
