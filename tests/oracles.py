"""Independent answers, worked out from a scenario's raw keys with nothing of the model."""

from itertools import combinations

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array


class Program:
    """A linear program, built from vectors of variables."""

    def __init__(self):
        self.cost, self.bounds = [], []
        self.rows = {"eq": ([], []), "ub": ([], [])}

    def variables(self, count, cost, low, high):
        first = len(self.cost)
        self.cost += list(np.broadcast_to(cost, count))
        self.bounds += list(zip(np.broadcast_to(low, count), np.broadcast_to(high, count), strict=True))
        return np.arange(first, first + count)

    def constrain(self, kind, terms, right):
        entries, rights = self.rows[kind]
        for factor, variables in terms:
            rows = range(len(rights), len(rights) + len(right))
            entries += zip(
                np.broadcast_to(factor, len(right)), rows, np.broadcast_to(variables, len(right)), strict=True
            )
        rights += list(right)

    def solve(self):
        matrices = {}
        for kind, (entries, rights) in self.rows.items():
            values, rows, columns = zip(*entries, strict=True)
            matrices[f"A_{kind}"] = coo_array((values, (rows, columns)), shape=(len(rights), len(self.cost)))
            matrices[f"b_{kind}"] = rights
        result = linprog(self.cost, bounds=self.bounds, method="highs", **matrices)
        assert result.status == 0, result.message
        return result.x * self.cost


def least_cost(spec, *, fixed_output=None, extra_demand=None, build=False, expand=False):
    """The least running cost of each hour, and the yearly cost of what is built. Cost rises are ignored."""
    hours = len(spec["zones"]["z0"]["demand_mw"])
    per_year, ones = 8760 / hours, np.ones(hours)
    lp, hourly, built = Program(), [], []
    supply = {zone: [] for zone in spec["zones"]}

    def offer(zone, cost, low, high):
        hourly.append(lp.variables(hours, cost * per_year, low, high))
        supply[zone].append((1, hourly[-1]))
        return hourly[-1]

    def invest(cost, most):
        built.extend(lp.variables(1, cost, 0, most))
        return built[-1]

    synchronous = []
    for plant in spec["plants"].values():
        least = plant["capacity_mw"] if plant.get("must_run") else 0
        output = offer(plant["zone"], plant["variable_cost_per_mwh"], least, plant["capacity_mw"])
        if plant.get("must_run") or plant["zone"] == spec["market"]["hub"]:
            synchronous.append((-1, output))
    lp.constrain("ub", synchronous, -floor_mw(spec) * ones)

    for name, site in spec["sites"].items():
        low, high = (0, np.inf) if fixed_output is None else (fixed_output[name] - 1e-9, fixed_output[name])
        output = offer(site["zone"], site["variable_cost_per_mwh"], low, high)
        new = invest(site["fixed_cost_per_mw_year"], site.get("max_mw", np.inf) if build else 0)
        lp.constrain("ub", [(1, output), (-site["availability"], new)], site["availability"] * site["existing_mw"])

    for link in spec["links"].values():
        flow = lp.variables(hours, 0, -np.inf, np.inf)
        supply[link["between"][0]].append((-1, flow))
        supply[link["between"][1]].append((1, flow))
        steps, start = [], 0
        for step in link.get("expansion", []) if expand else []:
            steps.append((-1, invest(step["cost_per_mw_year"], step.get("up_to_mw", np.inf) - start)))
            start = step.get("up_to_mw")
        for direction in (1, -1):
            lp.constrain("ub", [(direction, flow), *steps], link["capacity_mw"] * ones)

    for name, zone in spec["zones"].items():
        demand = zone.get("demand_mw", 0) * ones + (extra_demand or {}).get(name, 0)
        if market := zone.get("outside_market"):
            offer(name, market["price"], -market.get("export_mw", np.inf), market.get("import_mw", np.inf))
        offer(name, spec["market"]["value_of_lost_load"], 0, demand)
        lp.constrain("eq", supply[name], demand)

    costs = lp.solve()
    return costs[np.array(hourly)].sum(axis=0) / per_year, costs[built].sum()


def floor_mw(spec):
    demand = sum(zone.get("demand_mw", 0) for zone in spec["zones"].values())
    return np.maximum((1 - spec["market"]["snsp_limit"]) * demand, spec["market"]["min_synchronous_mw"])


def fair_shares(spec, hour, ahead, offered):
    """Pro rata from its definition, over every group of zones. `ahead` and `offered` are MW by zone."""

    def now(value):
        return value[hour] if isinstance(value, np.ndarray) else value

    names, room = list(spec["zones"]), {}
    for size in range(1, len(names) + 1):
        for group in combinations(names, size):
            leaving = [link for link in spec["links"].values() if len(set(link["between"]) & set(group)) == 1]
            room[group] = sum(now(link["capacity_mw"]) for link in leaving)
            room[group] += sum(now(spec["zones"][zone].get("demand_mw", 0)) - ahead[zone] for zone in group)

    share, rising = dict.fromkeys(names, 1.0), {zone for zone in names if offered[zone] > 0}
    while rising:
        level, group = min(
            (
                (mw - sum(share[zone] * offered[zone] for zone in group if zone not in rising))
                / sum(offered[zone] for zone in rising & set(group)),
                group,
            )
            for group, mw in room.items()
            if rising & set(group)
        )
        share |= dict.fromkeys(rising & set(group), min(level, 1.0))
        rising -= set(group)
    return share
