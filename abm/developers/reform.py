"""A reform: new rules that come in part of the way through a run. Contracts for support always stand."""

from dataclasses import replace

import numpy as np

from abm.developers.appraisal import Appraisal
from abm.developers.export_limit import with_best_export_limit
from abm.developers.project import Project
from abm.developers.quotes import Quoter
from abm.rulebook import Rulebook
from abm.scenario.keys.developers import Expectations, Group


def apply_reform(quoter: Quoter, rules: Rulebook, *, keep_rights: bool) -> None:
    """Puts new rules in force. Incumbents either keep their terms, or sign again in their old order on the new ones."""
    register = quoter.register
    incumbents = register.projects
    if keep_rights:
        _protect_priority(quoter)
    quoter.rules = rules
    register.switch_to(rules.scenario)
    if keep_rights:
        register.reset_to(_grandfathered(project) for project in incumbents)
    else:
        register.reset_to([])
        for project in incumbents:
            register.add(_signed_again(quoter, project))


def _protect_priority(quoter: Quoter) -> None:
    """Keeps later projects behind any incumbent that the old rules, which are still in force, put ahead of them."""
    register = quoter.register
    project_mw = register.scenario.spec.developers.project_mw
    next_rank = min(
        quoter.terms(site, project_mw, register.next_position, register.expansion).rank
        for site in register.scenario.sites
    )
    if any(project.connection.terms.rank < next_rank for project in register.projects):
        quoter.least_rank = next_rank


def _grandfathered(project: Project) -> Project:
    """An incumbent that keeps its rights. Unless links grew for it, it now uses them as existing plant does."""
    if np.any(project.booked_mw):
        return project
    return replace(project, claimed_mw=0.0, grandfathered_mw=project.claimed_mw)


def _signed_again(quoter: Quoter, project: Project) -> Project:
    """An incumbent on the terms of the new rules, with the export limit that now suits it best."""
    register, connection = quoter.register, project.connection
    site, expansion = connection.site, register.expansion
    if not project.is_new:
        existing = quoter.rules.existing(site, expansion.route(site.zone, connection.capacity_mw))
        return Project(replace(connection, terms=existing.terms))
    terms = quoter.terms(site, connection.capacity_mw, project.queue_position, expansion)
    group = Group(expectations=Expectations.PIPELINE, lead_years=max(project.start_year - register.year, 0))
    quoted = Appraisal(register, expansion, replace(connection, terms=terms), project.queue_position, group)
    renewed = with_best_export_limit(quoted, must_build=True).project()
    return replace(
        project,
        connection=renewed.connection,
        booked_mw=renewed.booked_mw,
        claimed_mw=renewed.claimed_mw,
        firm_year=renewed.firm_year,
    )
