"""The five papers' formulas, as pure functions. They know nothing of scenarios, grids or agents.

Each raises `abm.InputError` outside its range of validity. docs/theory.md lists them beside their hourly counterparts.
"""

from abm.common.finance import Financing, entry_price_per_mwh, project_finance
from experiments.theory.adequacy import ThermalCosts, capacity_credit, capacity_credit_as_published
from experiments.theory.battery import (
    free_energy_gain_per_year,
    marginal_stored_share,
    run_battery,
    smaller_tec_gain_per_year,
    spell_hours,
)
from experiments.theory.carbon import hydrogen_screening, shadow_price_of_carbon_per_t
from experiments.theory.duration import (
    average_curtailment,
    curtailed_time_share,
    flexibility_effect_per_mw,
    kinked_flexibility_effect_per_mw,
    marginal_curtailment,
    marginal_to_average_ratio,
    output_exceeded,
)
from experiments.theory.learning import (
    fitted_learning_exponent,
    learning_exponent,
    learning_rate,
    learning_subsidy_share,
    learnt_cost,
)
from experiments.theory.levelised import annuity_per_year, capacity_factor, levelised_cost_per_mwh, levelised_costs
from experiments.theory.linear import LinearCurtailment
from experiments.theory.mix import best_mix
from experiments.theory.portfolio import marginal_profits_per_mw_year, shared_curtailment
from experiments.theory.tec import (
    best_tec,
    charge_per_mwh,
    least_capacity_factor,
    link_cost_ratio,
    matching_capacity_factor,
    remote_price_per_mwh,
    viability,
)
from experiments.theory.wedge import (
    contract_wedge_per_mw_year,
    corrective_charge_as_published,
    wind_surplus_per_mw_year,
)
from experiments.theory.zone import circuit_mw, entry_mw, line_limit_mw

__all__ = [
    "Financing",
    "LinearCurtailment",
    "ThermalCosts",
    "annuity_per_year",
    "average_curtailment",
    "best_mix",
    "best_tec",
    "capacity_credit",
    "capacity_credit_as_published",
    "capacity_factor",
    "charge_per_mwh",
    "circuit_mw",
    "contract_wedge_per_mw_year",
    "corrective_charge_as_published",
    "curtailed_time_share",
    "entry_mw",
    "entry_price_per_mwh",
    "fitted_learning_exponent",
    "flexibility_effect_per_mw",
    "free_energy_gain_per_year",
    "hydrogen_screening",
    "kinked_flexibility_effect_per_mw",
    "learning_exponent",
    "learning_rate",
    "learning_subsidy_share",
    "learnt_cost",
    "least_capacity_factor",
    "levelised_cost_per_mwh",
    "levelised_costs",
    "line_limit_mw",
    "link_cost_ratio",
    "marginal_curtailment",
    "marginal_profits_per_mw_year",
    "marginal_stored_share",
    "marginal_to_average_ratio",
    "matching_capacity_factor",
    "output_exceeded",
    "project_finance",
    "remote_price_per_mwh",
    "run_battery",
    "shadow_price_of_carbon_per_t",
    "shared_curtailment",
    "smaller_tec_gain_per_year",
    "spell_hours",
    "viability",
    "wind_surplus_per_mw_year",
]
