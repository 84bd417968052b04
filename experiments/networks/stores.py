"""A network's storage units and stores as a scenario's stores."""

import numpy as np

from experiments.networks.draft import SIZE, Draft


def add_storage_units(draft: Draft) -> None:
    parts, found = draft.parts, draft.in_zones("StorageUnit")
    for name, row in zip(map(str, found.index), found.to_dict("records"), strict=True):
        size_mw = parts.size("StorageUnit", name)
        least, most, inward, outward, inflow = (
            parts.hourly("StorageUnit", name, key)
            for key in ("p_min_pu", "p_max_pu", "efficiency_store", "efficiency_dispatch", "inflow")
        )
        if inflow.any():
            output_mw = np.minimum(inflow * outward, size_mw * most)
            draft.add_plant(
                f"{name} inflow", row["bus"], output_mw, parts.hourly("StorageUnit", name, "marginal_cost"), 0.0
            )
            parts.note("Inflow became a plant that runs as the water arrives, with no reservoir", name)
        if row["p_nom_extendable"]:
            parts.note("Only wind and solar can be built, so these keep their capacity", name)
        power_mw, energy_mwh = size_mw * min(-least.mean(), most.mean()), size_mw * row["max_hours"] * outward.mean()
        is_kept = _store(draft, name, row["bus"], power_mw, energy_mwh, float(np.mean(inward * outward)))
        if is_kept and (np.ptp([-least, most]) or np.ptp(inward * outward)):
            parts.note("A store gets one efficiency, and the lower of its two mean ratings", name)
    parts.note_unused(
        "StorageUnit", found.index, (*SIZE, "max_hours", "efficiency_store", "efficiency_dispatch", "inflow")
    )


def add_stores(draft: Draft) -> set[str]:
    """A store on a bus of its own, with one link in and one out. Returns those links."""
    parts, links, taken = draft.parts, draft.parts.active("Link"), set[str]()
    stores = parts.active("Store")
    for name, bus in zip(map(str, stores.index), stores["bus"], strict=True):
        inward, outward = (links.index[links[end] == bus] for end in ("bus1", "bus0"))
        zones = {*links.loc[inward, "bus0"], *links.loc[outward, "bus1"]}
        if (
            bus in draft.keys["zones"]
            or (stores["bus"] == bus).sum() > 1
            or (len(inward), len(outward), len(zones)) != (1, 1, 1)
            or not zones <= set(draft.keys["zones"])
        ):
            parts.note(
                "Dropped each Store that is not on a bus of its own, with one link from a zone and one back", name
            )
            continue
        charging, releasing = (parts.hourly("Link", link[0], "efficiency").mean() for link in (inward, outward))
        in_mw, out_mw = (
            parts.size("Link", link[0]) * parts.hourly("Link", link[0], "p_max_pu").mean() for link in (inward, outward)
        )
        power_mw, energy_mwh = min(in_mw, out_mw * releasing), parts.size("Store", name, "e_nom") * releasing
        if _store(draft, name, zones.pop(), power_mw, energy_mwh, charging * releasing):
            parts.note("A Store and its two links became one store of fixed size, at the lower mean rating", name)
        used = ("bus0", "bus1", "efficiency", *(key for key in SIZE if key != "p_min_pu"))
        parts.note_unused("Link", [inward[0], outward[0]], used)
        parts.note_unused("Store", [name], ("bus", "e_nom", "e_nom_extendable", "e_nom_min", "e_nom_max"))
        taken |= {inward[0], outward[0]}
    return taken


def _store(draft: Draft, name: str, zone: str, power_mw: float, energy_mwh: float, efficiency: float) -> bool:
    """Whether it is kept."""
    if power_mw > 0 and energy_mwh > 0 and efficiency > 0:
        size = {
            "power_mw": float(power_mw),
            "energy_mwh": float(energy_mwh),
            "efficiency": min(float(efficiency), 1.0),
        }
        draft.keys["storage"][name + "'" * (name in draft.keys["storage"])] = {"zone": zone, **size}
        return True
    draft.parts.note("Dropped, as it has no capacity, or cannot both charge and release", name)
    return False
