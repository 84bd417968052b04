"""Works out a system's whole response to a fleet: the adaptive plants' sizes, the stores' schedules and the floor."""

from collections.abc import Sequence
from dataclasses import replace

from abm.grid.dispatch.flows_and_prices import Dispatch
from abm.grid.dispatch.options import DispatchOptions
from abm.grid.fleet import Connection, pooled
from abm.grid.flexibility.one_rank import Response, dispatch_as_one_rank
from abm.grid.flexibility.plant_sizing import size_plants
from abm.grid.flexibility.plant_sizing_with_storage import resize_with_storage
from abm.grid.flexibility.snsp_floor import within_snsp_limit
from abm.grid.flexibility.store_schedule import schedule_stores, stores_in_order
from abm.grid.stores import Store
from abm.grid.system import NO_SNSP_LIMIT, System


def respond(system: System, connections: Sequence[Connection], options: DispatchOptions) -> Response:
    """Returns the system as it would be run with these connections on it."""
    if not system.responds:
        return Response(system)
    fleet = pooled(connections)
    stores = stores_in_order(system, fleet)
    has_adaptive_plants = len(system.adaptive) > 0
    if system.snsp_limit_on_exports == NO_SNSP_LIMIT:
        if has_adaptive_plants:
            return _size_and_schedule(system, stores, fleet, options)
        return schedule_stores(system, stores, fleet, options)

    if has_adaptive_plants:
        # The plants are sized without the higher floor that exports need.
        system = replace(_size_and_schedule(system, stores, fleet, options).system, store_schedules=())
    without_stores = within_snsp_limit(Response(system), fleet, options)
    if not stores:
        return without_stores
    # The stores are scheduled on the floors that are best without them, and the floors are then found again.
    scheduled = schedule_stores(without_stores.system, stores, fleet, options)
    on_first_floors = replace(scheduled, system=replace(system, store_schedules=scheduled.system.store_schedules))
    return within_snsp_limit(on_first_floors, fleet, options)


def least_cost_dispatch(system: System, fleet: Sequence[Connection]) -> tuple[Response, Dispatch]:
    """Dispatches a fleet as a planner does, in merit order and with no ranks, once flexibility has responded."""
    options = replace(DispatchOptions.of(fleet), cheap_markets_first=False, ranked=False)
    response = respond(system, fleet, options)
    return response, dispatch_as_one_rank(response, pooled(fleet), options)[0]


def _size_and_schedule(
    system: System, stores: Sequence[Store], fleet: Sequence[Connection], options: DispatchOptions
) -> Response:
    """Returns the response with the adaptive plants at their best size, and any stores scheduled beside them."""
    sizing = size_plants(system, fleet, options)
    if not stores:
        return Response(sizing.applied_to(system))
    return resize_with_storage(system, sizing, stores, fleet, options)
