"""Serves the live page. Solara is imported late, as it is an extra and reads its settings when imported."""

import os
import socket
import threading
import warnings
import webbrowser
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from ipaddress import ip_address
from typing import Any
from urllib.parse import urlsplit

from abm import EntryModel, InputError, Scenario, load_scenario
from experiments.common.arguments import check_run, name_regimes

_SOLARA = {
    "SOLARA_APP": "experiments.explorer.page",
    "SOLARA_MODE": "production",
    "SOLARA_ASSETS_PROXY": "true",
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false",
    "SOLARA_THEME_SHOW_BANNER": "false",
    "SOLARA_THEME_VARIANT": "light",
    "SOLARA_THEME_LOADER": "plain",
    "SOLARA_KERNEL_CULL_TIMEOUT": "30m",
}


@dataclass(frozen=True, eq=False)
class Start:
    source: str
    overrides: dict[str, object]
    scenario: Scenario
    regimes: tuple[str, ...]
    seed: int


_started: list[Start] = []


def start() -> Start:
    """What the command was given. Solara imports the page by name, so it cannot be passed."""
    return _started[-1]


def serve(
    source: str,
    overrides: dict[str, object],
    regimes: Sequence[str] | None,
    seed: int,
    host: str,
    port: int,
    opens_browser: bool,
) -> None:
    if not all(map(find_spec, ("solara", "solara_assets", "altair"))):
        raise InputError('The live page needs an extra. In the folder of gridentry, run: pip install ".[explore]"')
    scenario = load_scenario(source, overrides)
    check_run("explore", scenario, seed, 1)
    pair = tuple(name_regimes(scenario, ("pro_rata", "lifo") if regimes is None else regimes))
    if len(pair) != 2:
        raise InputError("The live page shows two regimes. Give two, as in --regimes pro_rata,lifo.")
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise InputError(f"The page cannot be served at {host}, port {port}: {error}. Try --port 0.") from None
    _started.append(Start(source, overrides, scenario, pair, seed))
    for regime in pair:
        EntryModel(scenario, regime).decide()  # so that the first step does not wait for numba
    os.environ.update(_SOLARA)
    # These are about Mesa's own components, and about cookies for pages that are embedded in others.
    warnings.filterwarnings("ignore", category=UserWarning, module="solara")
    # With a read-only home folder, IPython makes do with a temporary one.
    warnings.filterwarnings("ignore", "IPython (parent|dir)")

    import uvicorn
    from solara.server.app import ensure_apps_initialized
    from solara.server.starlette import app

    ensure_apps_initialized()
    address, port = listener.getsockname()[:2]
    is_local = ip_address(address).is_loopback
    shown = "localhost" if ip_address(address).is_unspecified else f"[{address}]" if ":" in address else address
    print(f"The page is at http://{shown}:{port}/ until you press Ctrl-C.", flush=True)
    if not is_local:
        print("Anyone who can reach this machine can open it, and see the scenario.", flush=True)
    if opens_browser:
        threading.Thread(target=webbrowser.open, args=[f"http://{shown}:{port}/"], daemon=True).start()
    config = uvicorn.Config(_own_pages_only(app, is_local), log_level="error", timeout_graceful_shutdown=2)
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])


def _own_pages_only(app: Any, is_local: bool) -> Any:
    """Any other site that is open in the same browser could otherwise read the scenario."""

    async def guarded(scope: Any, receive: Any, send: Any) -> None:
        headers = {name: value.decode("latin-1") for name, value in scope.get("headers", ())}
        if scope["type"] == "lifespan" or is_own(headers.get(b"host", ""), headers.get(b"origin"), is_local):
            await app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await send({"type": "http.response.start", "status": 403})
            await send({"type": "http.response.body", "body": b"Open the address that gridentry explore printed."})

    return guarded


def is_own(host: str, origin: str | None, is_local: bool) -> bool:
    with suppress(ValueError):
        name = urlsplit(f"//{host}").hostname or ""
        if origin is None or urlsplit(origin).netloc == host:
            return not is_local or name == "localhost" or ip_address(name).is_loopback
    return False
