"""Keeps other web sites from using the studio through the user's browser."""

import re

from flask import Response, abort, request

# The port is left open so that a forwarded one (ssh -L) works. A site cannot choose the name.
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?", re.IGNORECASE)

_PAGE_POLICY = (
    "default-src 'self'; media-src 'self' blob:; object-src 'none'; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'"
)
DOCUMENT_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'; sandbox"
)


def refuse_strangers() -> None:
    host = request.headers.get("Host", "")
    if not _LOOPBACK.fullmatch(host):
        abort(403, "The studio answers only as 127.0.0.1 or localhost.")
    foreign = request.headers.get("Origin", f"http://{host}").lower() != f"http://{host}".lower()
    # Images, scripts and videos are fetched with no Origin. A link to the page itself is harmless.
    embedded = request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin")
    if foreign or (embedded and request.path != "/"):
        abort(403, "The studio answers only its own page.")


def restrict(response: Response) -> Response:
    response.headers.setdefault("Content-Security-Policy", _PAGE_POLICY)
    response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Cache-Control"] = "no-store" if request.blueprint else "no-cache"
    return response
