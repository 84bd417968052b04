"""Reads `--fleet SITE=MW`."""

from collections.abc import Iterable

from abm import InputError


def parse_fleet(options: Iterable[str]) -> dict[str, float]:
    fleet: dict[str, float] = {}
    for option in options:
        site, _, mw = (part.strip() for part in option.rpartition("="))
        try:
            if not site or "=" in site:
                raise ValueError
            value = float(mw)
        except ValueError:
            raise InputError(
                f"--fleet {option}: write it like --fleet wind=3300, without commas or units. Repeat it for each site."
            ) from None
        if site in fleet:
            raise InputError(f"--fleet gives {site} twice. Give its whole capacity once.")
        fleet[site] = value
    return fleet
