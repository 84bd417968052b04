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

from abm import EntryModel, InputError, Scenario, load_scenario
from experiments.common.arguments import check_run
from experiments.explorer.choices import first_pair
from experiments.explorer.request_guard import own_pages_only

_SHUTDOWN_SECONDS = 2
_SOLARA_SETTINGS = {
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
class Launch:
    """What the command was given, from which every visit to the page starts."""

    source: str
    """The scenario's name or path."""
    overrides: dict[str, object]
    """The changes that --set made."""
    scenario: Scenario
    regimes: tuple[str, ...]
    seed: int


_launches: list[Launch] = []


def launch() -> Launch:
    """Gives the page what the command was given. Solara imports the page by name, so nothing can be passed to it."""
    return _launches[-1]


def serve(
    source: str,
    overrides: dict[str, object],
    regimes: Sequence[str] | None,
    seed: int,
    host: str,
    port: int,
    opens_browser: bool,
) -> None:
    """Loads a scenario, and serves its live page until the user presses Ctrl-C. A `port` of 0 takes any free one."""
    if not all(map(find_spec, ("solara", "solara_assets", "altair"))):
        raise InputError('The live page needs an extra. In the folder of gridentry, run: pip install ".[explore]"')
    scenario = load_scenario(source, overrides)
    check_run("explore", scenario, seed, 1)
    pair = first_pair(scenario, regimes)
    listener = _listen(host, port)
    _launches.append(Launch(source, overrides, scenario, pair, seed))
    for regime in pair:
        EntryModel(scenario, regime).decide()  # so that the first step does not wait for numba to compile
    _run_solara(listener, opens_browser)


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise InputError(f"The page cannot be served at {host}, port {port}: {error}. Try --port 0.") from None


def _run_solara(listener: socket.socket, opens_browser: bool) -> None:
    """Starts Solara, says where the page is, and answers requests on the socket."""
    os.environ.update(_SOLARA_SETTINGS)
    # These are about Mesa's own components, and about cookies for pages that are embedded in others.
    warnings.filterwarnings("ignore", category=UserWarning, module="solara")
    # With a read-only home folder, IPython makes do with a temporary one.
    warnings.filterwarnings("ignore", "IPython (parent|dir)")

    import uvicorn
    from solara.server.app import ensure_apps_initialized
    from solara.server.starlette import app

    ensure_apps_initialized()
    address, port = listener.getsockname()[:2]
    url, is_local = _url(address, port), ip_address(address).is_loopback
    print(f"The page is at {url} until you press Ctrl-C.", flush=True)
    if not is_local:
        print("Anyone who can reach this machine can open it, and see the scenario.", flush=True)
    if opens_browser:
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
    guarded_app = own_pages_only(app, is_local)
    config = uvicorn.Config(guarded_app, log_level="error", timeout_graceful_shutdown=_SHUTDOWN_SECONDS)
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])


def _url(address: str, port: int) -> str:
    """The URL at which a browser on this machine finds the page."""
    if ip_address(address).is_unspecified:
        return f"http://localhost:{port}/"
    is_ipv6 = ":" in address
    return f"http://[{address}]:{port}/" if is_ipv6 else f"http://{address}:{port}/"
