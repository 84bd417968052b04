"""Why entry ended."""

from collections.abc import Iterable

from abm.common.arrays import TINY_MW
from abm.common.outcomes import StoppedBy
from abm.developers.agent import Developer
from abm.developers.queue import ConnectionQueue
from abm.grid.expansion.routes import Expansion
from abm.scenario.scenario import Site


def stopped_by(queue: ConnectionQueue, developers: Iterable[Developer]) -> StoppedBy:
    """Why there is no more entry, if the run ends here."""
    register, kinds = queue.register, list({one.kind: one for one in developers}.values())
    if any(developer.would_sign() for developer in kinds):
        return StoppedBy.YEARS
    groups = {developer.group: queue.next_mw(developer.group) for developer in kinds}

    def would_pay(site: Site, expansion: Expansion | None = None) -> bool:
        for group, next_mw in groups.items():
            offer = queue.offer_to(group, site, next_mw.get(site, group.project_mw), expansion)
            if any(developer.would_take(offer) for developer in kinds if developer.group == group):
                return True
        return False

    next_mw = groups[kinds[0].group]
    full = [site for site, mw in register.signed_mw.items() if site not in next_mw and site.max_mw - mw <= TINY_MW]
    if any(map(would_pay, full)):
        return StoppedBy.SITE_LIMIT
    if any(would_pay(site) for site in register.signed_mw if site not in next_mw and site not in full):
        return StoppedBy.CAP
    for site, mw in next_mw.items():
        if register.expansion.route(site.zone, mw).room_mw < mw and would_pay(
            site, register.expansion.without_limits()
        ):
            return StoppedBy.CAP
    return StoppedBy.PROFIT
