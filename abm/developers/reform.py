"""Brings in new rules part of the way through a run. Contracts for support always stand."""

from dataclasses import replace

import numpy as np

from abm.developers.appraisal import Appraisal
from abm.developers.export_limit import with_best_export_limit
from abm.developers.project import Project
from abm.developers.queue import ConnectionQueue
from abm.rulebook import Rulebook
from abm.scenario.keys.developers import Expectations, Group


def reform(queue: ConnectionQueue, rules: Rulebook, keep_rights: bool) -> None:
    register, earlier = queue.register, queue.register.projects
    if keep_rights:
        # Whoever was promised a place ahead of later projects keeps it.
        size_mw, sites = register.scenario.spec.developers.project_mw, register.scenario.sites
        rank = min(queue.terms(site, size_mw, register.next_position, register.expansion).rank for site in sites)
        if any(project.connection.terms.rank < rank for project in earlier):
            queue.least_rank = rank
    queue.rules = rules
    register.use(rules.scenario)
    if keep_rights:
        register.hold(
            one if np.any(one.booked_mw) else replace(one, claimed_mw=0.0, aside_mw=one.claimed_mw) for one in earlier
        )
        return
    register.hold([])
    for project in earlier:
        register.add(_signed_again(queue, project))


def _signed_again(queue: ConnectionQueue, project: Project) -> Project:
    register, one = queue.register, project.connection
    if not project.position:
        existing = queue.rules.existing(one.site, register.expansion.route(one.site.zone, one.capacity_mw))
        return Project(replace(one, terms=existing.terms))
    terms = queue.terms(one.site, one.capacity_mw, project.position, register.expansion)
    group = Group(expectations=Expectations.PIPELINE, lead_years=max(project.start_year - register.year, 0))
    offer = Appraisal(register, register.expansion, replace(one, terms=terms), project.position, group)
    new = with_best_export_limit(offer, built=True).project()
    return replace(
        project, connection=new.connection, booked_mw=new.booked_mw, claimed_mw=new.claimed_mw, firm_year=new.firm_year
    )
