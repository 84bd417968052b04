"""Refuses requests from other web sites, which could otherwise read the scenario through the user's browser."""

from ipaddress import ip_address
from typing import Any
from urllib.parse import urlsplit

_FORBIDDEN = 403


def own_pages_only(app: Any, is_local: bool) -> Any:
    """Wraps an ASGI application, so that it answers only its own pages. `is_local` says that it listens on loopback."""

    async def guarded(scope: Any, receive: Any, send: Any) -> None:
        headers = {name: value.decode("latin-1") for name, value in scope.get("headers", ())}
        if scope["type"] == "lifespan" or _is_own(headers.get(b"host", ""), headers.get(b"origin"), is_local):
            await app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await send({"type": "http.response.start", "status": _FORBIDDEN})
            await send({"type": "http.response.body", "body": b"Open the address that gridentry explore printed."})

    return guarded


def _is_own(host: str, origin: str | None, is_local: bool) -> bool:
    """Whether a request with these Host and Origin headers comes from the server's own page."""
    try:
        host_name = urlsplit(f"//{host}").hostname or ""
        if origin is not None and urlsplit(origin).netloc != host:
            return False
        # Another site can point its own name at this machine, so a local server answers only to local names.
        return not is_local or host_name == "localhost" or ip_address(host_name).is_loopback
    except ValueError:  # A header is malformed, or the host is a name other than localhost.
        return False
