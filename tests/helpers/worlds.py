"""Builds small scenarios for tests, and random ones on meshed grids."""

import json
import tempfile
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np

from abm import load_scenario
from abm.scenario.files.document import Document
from abm.scenario.load import scenario_of
from regimes import PRESETS, Cause, ConnectionTerms


def write(folder, spec):
    """Writes a scenario whose hourly quantities may be arrays, and returns its path."""
    columns = {}

    def to_file(node):
        if isinstance(node, np.ndarray):
            name = f"c{len(columns)}"
            columns[name] = node
            return {"file": "hours.csv", "column": name}
        return {key: to_file(value) for key, value in node.items()} if isinstance(node, dict) else node

    path = Path(folder) / "scenario.yaml"
    path.write_text(json.dumps({"format": 1, **to_file(spec)}))
    if columns:
        rows = (",".join(map(repr, row)) for row in np.array(list(columns.values()), dtype=float).T.tolist())
        (path.parent / "hours.csv").write_text("\n".join([",".join(columns), *rows]))
    return path


def build(spec):
    """Loads the scenario that `write` writes. It is parsed as JSON, which takes a fraction of the time of YAML."""
    with tempfile.TemporaryDirectory() as folder:
        path = write(folder, spec)
        document = Document("format: 1", path.name)
        document.data = json.loads(path.read_text())
        return scenario_of(document, path, str(path))


def random_spec(seed, *, zones=5, sites=4, hours=24, one_cost=True, pricing=None, cfd=False, rough=False):
    """The keys of a scenario on a random meshed grid, with up to this many zones and sites.

    Half of the grids are in round numbers, so that ties and exactly full links are common.
    `one_cost` gives all sites the same variable cost, and `cfd` gives them a contract for difference.
    `rough` adds what makes dispatch other than least-cost: must-run output or a floor that the grid cannot take.
    """
    rng = np.random.default_rng(seed)
    names = [f"z{index}" for index in range(rng.integers(1, zones + 1))]
    in_round_numbers = rng.random() < 0.5

    def amount(low, high, size=None):
        value = rng.uniform(low, high, size)
        value = np.round(value, -1) if in_round_numbers else value
        return value if size else float(value)

    def zone():
        return names[rng.integers(len(names))]

    spec = {"years": 40, "zones": {}, "links": {}, "plants": {}, "sites": {}}
    for name in names:
        has_demand = name == "z0" or rng.random() < 0.7
        spec["zones"][name] = {"demand_mw": amount(100 if name == "z0" else 0, 300, hours)} if has_demand else {}
    for count, name in enumerate(rng.permutation(names)[: rng.integers(3)]):
        market = {"price": amount(-30, 120, hours), "import_mw": amount(0, 100), "export_mw": amount(0, 100)}
        if count == 0 and rng.random() < 0.4:
            market = {"price": market["price"]}
        spec["zones"][name]["outside_market"] = market

    pairs = [(names[rng.integers(index)], names[index]) for index in range(1, len(names))]
    pairs += [pair for pair in combinations(names, 2) if rng.random() < 0.35]
    for index, pair in enumerate(pairs):
        link = {"between": list(pair), "capacity_mw": amount(0, 150, hours if rng.random() < 0.3 else None)}
        if rng.random() < 0.7:
            steps = [{"cost_per_mw_year": amount(5e3, 4e4), "up_to_mw": 60}, {"cost_per_mw_year": 6e4}]
            link["expansion"] = steps[: rng.integers(1, 3)]
        spec["links"][f"l{index}"] = link

    for index in range(rng.integers(1, 6)):
        plant = {"zone": zone(), "capacity_mw": amount(50, 400), "variable_cost_per_mwh": amount(30, 110)}
        spec["plants"][f"p{index}"] = plant | {"tco2_per_mwh": 0.4}
    spec["plants"]["hub_plant"] = {"zone": "z0", "capacity_mw": 150, "variable_cost_per_mwh": amount(30, 110, hours)}
    spec["plants"]["nuclear"] = {
        "zone": zone() if rough else "z0",
        "capacity_mw": amount(0, 400 if rough else 50),
        "variable_cost_per_mwh": 12,
        "must_run": True,
    }

    shared_cost = float(rng.choice([0, 5]))
    for index in range(rng.integers(1, sites + 1)):
        spec["sites"][f"s{index}"] = {
            "zone": zone(),
            "availability": np.clip(amount(-20, 100, hours) / 100, 0, 1),
            "existing_mw": amount(0, 200) * int(rng.integers(2)),
            "fixed_cost_per_mw_year": amount(6e4, 2e5),
            "cost_rise_per_gw": amount(1e5, 5e5),
            "variable_cost_per_mwh": shared_cost if one_cost else amount(0, 45),
        } | ({"max_mw": amount(0, 200)} if rng.random() < 0.2 else {})

    spec["market"] = {
        "hub": "z0",
        "pricing": pricing or str(rng.choice(["national", "hub", "zonal"])),
        "min_synchronous_mw": amount(0, 400 if rough else 100),
        "snsp_limit": 0.6 if rough else 1,
        "value_of_lost_load": 400,
    } | ({} if rough else {"floor_zones": ["z0"]})
    if cfd:
        spec["support"] = {"scheme": "cfd", "strike_per_mwh": amount(20, 80)}
    spec["access"] = {"sharing_factor": float(rng.choice([0.7, 1]))}
    spec["developers"] = {"count": 10, "project_mw": 25}
    return spec


SYSTEM_FEATURES = ("storage", "site_storage", "adaptive", "carbon", "losses", "markets")
FURTHER_FEATURES = ("marginal_losses", "shared_floor", "snsp", "areas", "equal_stores")
POLICY_FEATURES = (
    "auction",
    "per_mw",
    "charges",
    "caps",
    "less_firm",
    "irish",
    "lead",
    "upgrades",
    "paths",
    "own",
    "reform",
    "behaviours",
)


def with_features(spec, seed, features):
    """Adds these features, in random sizes and places, to a spec from `random_spec`."""
    rng = np.random.default_rng([seed, 1])
    hours, sites, links = len(spec["zones"]["z0"]["demand_mw"]), spec["sites"], spec["links"]

    def number(low, high):
        return float(rng.uniform(low, high))

    def one_of(*choices):
        return choices[rng.integers(len(choices))]

    for feature in features:
        site = one_of(*sites)
        match feature:
            case "storage":
                store = {"zone": one_of(*spec["zones"]), "power_mw": number(10, 150), "energy_mwh": number(20, 500)}
                stores = spec.setdefault("storage", {})
                stores[f"b{len(stores)}"] = store | {"efficiency": one_of(0.7, 0.9, 1.0)}
            case "equal_stores":
                size = {"power_mw": number(10, 150), "energy_mwh": number(20, 500), "efficiency": 0.9}
                spec.setdefault("storage", {}).update({f"at {zone}": {"zone": zone, **size} for zone in spec["zones"]})
            case "site_storage":
                size = {"power_share": number(0.1, 0.8), "hours": number(1, 5)}
                sites[site]["storage"] = size | {"efficiency": 0.85, "fixed_cost_per_mw_year": number(0, 4e4)}
            case "adaptive":
                for index in range(rng.integers(1, 4)):
                    costs = {"fixed_cost_per_mw_year": number(2e4, 3e5), "variable_cost_per_mwh": number(46, 150)}
                    spec["plants"][f"a{index}"] = {"zone": "z0", "tco2_per_mwh": 0.5, **costs}
                for zone in spec["zones"].values():
                    zone.get("outside_market", {}).setdefault("export_mw", 200)
            case "carbon":
                spec["market"]["carbon_price_per_t"] = number(10, 120)
            case "losses":
                sites[site]["loss_factor"] = number(0.8, 1)
            case "marginal_losses":
                sites[site]["marginal_loss_factor"] = number(0.7, 1.1)
            case "shared_floor":
                spec["market"].pop("floor_zones", None)
            case "snsp":
                spec["market"] |= {"snsp_limit": one_of(0.5, 0.75), "snsp_base": "demand_and_exports"}
            case "areas":
                for zone in list(spec["zones"].values())[1:]:
                    zone |= one_of({}, {"price_area": "abroad"})
            case "markets":
                spec["zones"][one_of(*spec["zones"])]["outside_markets"] = {
                    name: {"price": rng.uniform(10, 120, hours), "import_mw": number(0, 60), "export_mw": number(0, 60)}
                    for name in "ab"
                }
            case "auction":
                target = one_of({"target_mw": number(30, 240)}, {"target_twh": number(0.1, 0.6)})
                spec["support"] = {"scheme": "auction", "rounds": one_of(1, 2), **target}
                sites[site].pop("max_mw", None)
            case "per_mw":
                spec["support"] = {"scheme": "per_mw", "payment_per_mw_year": number(0, 5e4)}
            case "charges":
                spec["access"]["charge_per_mw_year"] = {site: number(-3e4, 3e4), sites[site]["zone"]: number(0, 3e4)}
            case "caps":
                least_mw = spec.get("support", {}).get("target_mw", 0)
                spec["access"]["cap_mw"] = {sites[site]["zone"]: least_mw + number(0, 120)}
            case "less_firm":
                spec["access"] |= {
                    "firm_share": one_of(0.5, 1),
                    "compensated_causes": one_of(["network"], ["system", "price"]),
                }
            case "irish":
                spec["access"]["non_firm_years"] = one_of(1, 2, 9)
            case "lead":
                for link in links.values():
                    link["lead_years"] = one_of(0, 1, 2)
            case "upgrades" if links:
                links[one_of(*links)]["upgrades"] = [
                    {"year": one_of(1, 2, 3), "added_mw": number(10, 200), "cost_per_mw_year": 9e3}
                ]
            case "paths":
                spec["paths"] = {
                    "demand": {3: number(0.7, 1.4)},
                    "fuel_cost": {"p0": {4: 1.5}},
                    "site_cost": {site: {3: 0.7}},
                }
            case "own":
                terms = one_of(
                    {"rank": "after_existing"}, {"rank": "queue", "firm_share": 0.4}, {"export_limit_share": 0.7}
                )
                market = one_of({}, {"pricing": "zonal"}, {"support": {"scheme": "cfd", "strike_per_mwh": 50}})
                spec["regimes"] = {"own": {"base": one_of("pro_rata", "firm", "tnuos"), **terms, **market}}
            case "behaviours":
                spec["developers"] = spec["developers"] | {
                    "groups": {name: {"count": 2} | some_behaviours(one_of) for name in "ab"}
                }
                sites[site] |= {
                    "capital_cost_per_mw": 12 * sites[site].pop("fixed_cost_per_mw_year"),
                    "life_years": one_of(2, 22),
                    "fixed_om_per_mw_year": 9000,
                }
            case "reform":
                before = one_of("pro_rata", "lifo", "firm", "tnuos", *spec.get("regimes", ()))
                spec["reform"] = {"year": 2, "before": before, "keep_rights": one_of(True, False)}
    return spec


def with_network(spec, seed):
    """Adds a random choice of who builds links and who pays, to a spec that already has its other features.

    It has its own stream of draws, so that it changes none of theirs. A regime "own" may get a choice of its own.
    """
    rng = np.random.default_rng([seed, 4])

    def one_of(*choices):
        return choices[rng.integers(len(choices))]

    def some_network(may_charge):
        network = {"reinforcement": one_of("none", "on_request", "cost_benefit", "cost_benefit")}
        if network["reinforcement"] == "cost_benefit":
            network |= one_of({}, {"least_step_mw": float(rng.uniform(10, 90))}) | one_of({}, {}, {"ahead_years": 2})
        return network | {"paid_by": one_of("consumers", "entrants") if may_charge else "consumers"}

    own = spec.get("regimes", {}).get("own", {})
    spec["network"] = some_network(may_charge=spec.get("reform", {}).get("before") != "tnuos")
    if own:
        own["network"] = some_network(may_charge=own["base"] != "tnuos")
    return spec


def regimes_for(spec):
    """The regimes that can be run on a spec. Entrants cannot pay for links under tnuos, which has its own charge."""
    entrants_pay = spec.get("network", {}).get("paid_by") == "entrants"
    return [name for name in (*PRESETS, *spec.get("regimes", ())) if not (entrants_pay and name == "tnuos")]


def textbook(**overrides):
    """The built-in textbook scenario, with developers who finish in a year. Write `a__b` for the key a.b."""
    changes = {key.replace("__", "."): value for key, value in overrides.items()}
    return load_scenario("textbook", {"developers.projects_per_year": 100, "years": 1, **changes})


def some_behaviours(one_of):
    """The keys of a group of developers with a random mixture of behaviours. `one_of` picks one of its arguments."""
    choices = [
        [{"expectations": kind} for kind in ("backward", "pipeline", "rational")],
        [{"lead_years": 1}, {"lead_years": 2, "abandon_share": 0.3}],
        [{"life_years": 2}],
        [{"forecast_error": 0.05}, {"cost_of_capital": 0.06, "cost_of_capital_spread": 0.02}],
        [{"entry_risk": 0.2}, {"portfolio": True}],
    ]
    keys = {key: value for options in choices for key, value in one_of({}, *options).items()}
    return keys | ({"portfolio": False} if keys.get("expectations") == "rational" else {})


def without_negative_prices(spec):
    """Raises each zone's outside price above the variable cost that the sites of `random_spec` may share."""
    for zone in spec["zones"].values():
        if market := zone.get("outside_market"):
            market["price"] = np.abs(market["price"]) + 6
    return spec


@dataclass(frozen=True)
class Mixture:
    """A user's regime whose rank, compensation and charge all vary with the place in the queue."""

    name: str = "mixture"

    def terms(self, request):
        place = request.queue_position
        causes = [{Cause.NETWORK}, set(Cause), {Cause.SYSTEM, Cause.PRICE}][place // 2 % 3]
        limit = {"export_limit_mw": 0.8 * request.capacity_mw, "charge_per_export_mw_year": 9000 * (place % 4)}
        return ConnectionTerms(rank=place % 3, firm_share=0.5 * (place % 2), compensated_causes=causes, **limit)


def newbery(synchronous_share):
    """The keys of a one-zone scenario with the costs of EPRG 2036, on regular made-up series."""
    hour = np.arange(8760)
    golden_ratio_step = 0.6180339887  # Its multiples spread evenly from 0 to 1, in no daily or yearly pattern.
    wind = {"availability": 0.568 * (golden_ratio_step * (hour + 1) % 1), "fixed_cost_per_mw_year": 120_132}
    demand = 5500 * (1 + 0.25 * np.sin(2 * np.pi * hour / 24) + 0.1 * np.cos(2 * np.pi * hour / 8760))
    return {
        "years": 1,
        "zones": {"a": {"demand_mw": demand}},
        "plants": {
            "baseload": {"zone": "a", "fixed_cost_per_mw_year": 85_218, "variable_cost_per_mwh": 61},
            "peaker": {"zone": "a", "fixed_cost_per_mw_year": 37_012, "variable_cost_per_mwh": 91},
            "dominated": {"zone": "a", "fixed_cost_per_mw_year": 80_000, "variable_cost_per_mwh": 80},
        },
        "sites": {"wind": {"zone": "a", "variable_cost_per_mwh": 7, **wind}},
        "market": {"snsp_limit": 1 - synchronous_share, "reliability_hours": 8},
    }
