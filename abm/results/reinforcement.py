"""Whether a regime has the option to expand links. Regimes can be ranked only if they have the same option."""

from abm.common.outcomes import Reinforcement
from abm.developers.register import Register
from abm.grid.expansion.routes import Expansion
from abm.rulebook import Rulebook
from abm.scenario.scenario import has_expandable_link


def reinforcement(rules: Rulebook, register: Register) -> Reinforcement:
    """The option that a run had, whether or not it added any MW.

    A regime of the user's may expand links at some sites only, so each site is asked. It may also do so only later in
    the queue, so the terms that were signed count too.
    """
    scenario, size_mw = rules.scenario, rules.scenario.spec.developers.largest_project_mw
    if not has_expandable_link(scenario):
        return Reinforcement.NONE
    expansion = Expansion(scenario)
    offered = [rules.terms(site, size_mw, 1, expansion.route(site.zone, size_mw)) for site in scenario.sites]
    first_year = scenario.spec.reform.year if scenario.spec.reform else 1
    signed = [one.connection.terms for one in (*register.projects, *register.ended) if one.year >= first_year]
    may_expand = any(terms.expands_grid for terms in (*offered, *signed))
    return Reinforcement.ON_REQUEST if may_expand else Reinforcement.NONE
