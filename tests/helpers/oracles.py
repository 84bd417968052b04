"""Independent answers, worked out from a scenario's raw keys with nothing of the model."""

from functools import reduce
from itertools import combinations
from operator import getitem

import numpy as np
from scipy.optimize import brentq, linprog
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
    """The least running cost of each hour, and the yearly cost of what is built. Cost rises are ignored.

    Stores have perfect foresight and start empty. A target is a lower limit on new MW.
    """
    hours = len(spec["zones"][spec["market"]["hub"]]["demand_mw"])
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

    def store(efficiency):
        charge, release = lp.variables(hours, 0, 0, np.inf), lp.variables(hours, 0, 0, np.inf)
        level = lp.variables(hours + 1, 0, 0, np.r_[0, np.inf * ones])
        lp.constrain("eq", [(1, level[1:]), (-1, level[:-1]), (-efficiency, charge), (1, release)], 0 * ones)
        return charge, release, level[1:]

    for one in spec.get("storage", {}).values():
        charge, release, level = store(one["efficiency"])
        supply[one["zone"]] += [(-1, charge), (1, release)]
        for variables, most in ((charge, one["power_mw"]), (release, one["power_mw"]), (level, one["energy_mwh"])):
            lp.constrain("ub", [(1, variables)], most * ones)

    synchronous, all_new, exports = [], [], []
    area = hub_area(spec)
    for plant in spec["plants"].values():
        least = plant["capacity_mw"] if plant.get("must_run") else 0
        carbon = spec["market"].get("carbon_price_per_t", 0) * plant.get("tco2_per_mwh", 0)
        output = offer(plant["zone"], plant["variable_cost_per_mwh"] + carbon, least, plant.get("capacity_mw", np.inf))
        if "capacity_mw" not in plant:
            lp.constrain("ub", [(1, output), (-1, invest(plant["fixed_cost_per_mw_year"], np.inf))], 0 * ones)
        if plant["zone"] in (area if plant.get("must_run") else spec["market"].get("floor_zones", area)):
            synchronous.append((-1, output))
    lp.constrain("ub", synchronous, -floor_mw(spec) * ones)

    for name, site in spec["sites"].items():
        low, high = (0, np.inf) if fixed_output is None else (fixed_output[name] - 1e-9, fixed_output[name])
        arrives, own = site.get("loss_factor", 1), site.get("storage")
        availability = arrives * site["availability"]
        output = offer(site["zone"], site.get("variable_cost_per_mwh", 0) / arrives, low, high)
        cost = site["fixed_cost_per_mw_year"] + (own["power_share"] * own["fixed_cost_per_mw_year"] if own else 0)
        new = invest(cost, site.get("max_mw", np.inf) if build else 0)
        all_new.append((-1, new))
        lp.constrain("ub", [(1, output), (-availability, new)], availability * site.get("existing_mw", 0))
        if own:
            charge, release, level = store(own["efficiency"])
            supply[site["zone"]] += [(-1, charge), (1, release)]
            power = own["power_share"]
            for variables, most in (
                (charge, np.minimum(power, availability)),
                (release, np.minimum(power, 1 - availability)),
                (level, power * own["hours"]),
            ):
                lp.constrain("ub", [(1, variables), (-most, new)], 0 * ones)
            lp.constrain("ub", [(1, charge), (-1, output)], 0 * ones)
    if build and (target_mw := spec.get("support", {}).get("target_mw")):
        lp.constrain("ub", all_new, [-target_mw])

    for link in spec["links"].values():
        flow = lp.variables(hours, 0, -np.inf, np.inf)
        supply[link["between"][0]].append((-1, flow))
        supply[link["between"][1]].append((1, flow))
        if direction := (link["between"][0] in area) - (link["between"][1] in area):
            exports.append((direction, flow))
        steps, start = [], 0
        for step in link.get("expansion", []) if expand else []:
            steps.append((-1, invest(step["cost_per_mw_year"], step.get("up_to_mw", np.inf) - start)))
            start = step.get("up_to_mw")
        for direction in (1, -1):
            lp.constrain("ub", [(direction, flow), *steps], link["capacity_mw"] * ones)

    for name, zone in spec["zones"].items():
        demand = zone.get("demand_mw", 0) * ones + (extra_demand or {}).get(name, 0)
        for market in filter(None, [zone.get("outside_market"), *zone.get("outside_markets", {}).values()]):
            bought = offer(name, market["price"], -market.get("export_mw", np.inf), market.get("import_mw", np.inf))
            exports += [(-1, bought)] if name in area else []
        offer(name, spec["market"]["value_of_lost_load"], 0, demand)
        lp.constrain("eq", supply[name], demand)

    if spec["market"].get("snsp_base") == "demand_and_exports":
        share = 1 - spec["market"]["snsp_limit"]
        on_exports = [(share * sign, flow) for sign, flow in exports]
        lp.constrain("ub", [*synchronous, *on_exports], -share * area_demand_mw(spec) * ones)

    costs = lp.solve()
    return costs[np.array(hourly)].sum(axis=0) / per_year, costs[built].sum()


def hub_area(spec):
    area = spec["zones"][spec["market"]["hub"]].get("price_area")
    return [name for name, zone in spec["zones"].items() if zone.get("price_area") == area]


def area_demand_mw(spec):
    return sum(spec["zones"][name].get("demand_mw", 0) for name in hub_area(spec))


def floor_mw(spec):
    return np.maximum((1 - spec["market"]["snsp_limit"]) * area_demand_mw(spec), spec["market"]["min_synchronous_mw"])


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


def output_below(limit, slope=1.5):
    """The mean of min(availability, limit) on the papers' duration curve."""
    if limit >= 1 / (1 + slope):
        return 1 / (1 + slope) - max(1 - limit, 0) ** 2 / (2 * slope)
    return limit - slope * limit**2 / 2


def output_when_under(limit, slope=1.5):
    """The mean availability on that curve, counting only hours in which it is under the limit."""
    if limit >= 1 / (1 + slope):
        return 1 / (1 + slope) - max(1 - limit**2, 0) / (2 * slope)
    return slope * limit**2 / 2


def textbook_entry(output, price=55, cost=152_240, link_mw=1000):
    """The MW at which the last one breaks even, given the output that counts for each link MW per MW of wind."""
    return brentq(lambda mw: price * 8760 * output(link_mw / mw) - cost - 10 * mw, 1, 1e5)


def raw_spec(scenario):
    """A loaded scenario's keys, with each series as an array."""
    spec = scenario.spec.model_dump(mode="json", exclude_none=True)
    for (*path, field), values in scenario.hourly.items():
        if field in (node := reduce(getitem, path, spec)):
            node[field] = values
    return spec
