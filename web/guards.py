"""Keeps other web sites away from a service that has no accounts.

Listening on loopback is not enough, because the operator's browser is on loopback too. A page
from elsewhere could post a form here, or read the answers by pointing its own name at 127.0.0.1.
"""

from urllib.parse import urlsplit

from flask import Flask, Response, request

from reliability.errors import CutsetError
from web.listening import is_loopback

_SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; object-src 'none'; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    # Under "no-referrer" a browser would send our own forms with `Origin: null`.
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def install(app: Flask) -> None:
    app.before_request(_refuse_foreign_host)
    app.before_request(_refuse_cross_site_change)
    app.after_request(_add_headers)


def _refuse_foreign_host() -> None:
    """Any port will do, so that an SSH tunnel works."""
    try:
        name = urlsplit(f"//{request.host}").hostname or ""
    except ValueError:
        name = ""
    if not is_loopback(name):
        message = "This service answers only to localhost and loopback addresses."
        raise CutsetError("foreign_host", message, "Host")


def _refuse_cross_site_change() -> None:
    """A browser always sends one of these headers with a change. A script sends neither."""
    if request.method in _SAFE_METHODS:
        return
    own = {
        "Sec-Fetch-Site": ("same-origin", "none"),
        "Origin": (f"{request.scheme}://{request.host}".lower(),),
    }
    for header, accepted in own.items():
        if header in request.headers and request.headers[header].lower() not in accepted:
            message = "A page from another site may not change anything here."
            raise CutsetError("cross_site", message, header)


def _add_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    return response
