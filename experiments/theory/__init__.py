"""The five papers' formulas, as pure functions. They know nothing of scenarios, grids or agents.

Shares are fractions, so 40% is 0.4. Curtailment is a share of capacity, like a capacity factor, and not a share of
potential output. Money is in any one currency. Each formula raises `gridentry.InputError` outside its range of
validity.

| File | What it has | EPRG |
|---|---|---|
| `levelised` | Annuities, capacity factors, and levelised costs under curtailment | 2503 |
| `duration_curve` | Average and marginal curtailment, on a linear curve that scales with capacity | 2503, 2608 |
| `linear_curtailment` | The other linear model, whose curve shifts as capacity grows | 2036, 2320 |
| `shared_limit` | Several technologies behind one limit, and their spillovers | 2503, 2320 |
| `carbon` | The shadow price of carbon | 2320 |
| `hydrogen` | Hydrogen from output that would be curtailed | 2320 |
| `adequacy` | Screening curves, the value of lost load, and the capacity credit | 2036 |
| `wedge` | What a MW of wind earns against what it is worth, and the corrective charge | 2036 |
| `learning` | Learning by doing, and the subsidy that it justifies | 2036 |
| `tec` | The best export limit for remote wind, and whether that wind pays | 2608 |
| `battery` | A battery behind that export limit | 2608 |
| `line_rating` | What the line out of a renewable energy zone may carry | 2322 |
| `mix`, `mix_program` | The best mix of wind and solar behind that line, and the linear program that finds it | 2322 |
| `entry` | Where entry stops along a path of growing capacity | 2322 |

Project finance (EPRG 2322) is in `abm/common/finance.py`, because the model uses it too.

docs/theory.md lists the formulas beside their hourly counterparts, and docs/glossary.md has the papers' titles.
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
from experiments.theory.carbon import shadow_price_of_carbon_per_t
from experiments.theory.duration_curve import (
    average_curtailment,
    curtailed_time_share,
    flexibility_effect_per_mw,
    kinked_flexibility_effect_per_mw,
    marginal_curtailment,
    marginal_to_average_ratio,
    output_exceeded,
)
from experiments.theory.entry import entry_mw
from experiments.theory.hydrogen import hydrogen_screening
from experiments.theory.learning import (
    fitted_learning_exponent,
    learning_exponent,
    learning_rate,
    learning_subsidy_share,
    learnt_cost,
)
from experiments.theory.levelised import annuity_per_year, capacity_factor, levelised_cost_per_mwh, levelised_costs
from experiments.theory.line_rating import circuit_mw, line_limit_mw
from experiments.theory.linear_curtailment import LinearCurtailment
from experiments.theory.mix import best_mix
from experiments.theory.shared_limit import marginal_profits_per_mw_year, shared_curtailment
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
