"""Describes the papers' main figures. There is a file for each paper, and a function in it for each figure.

The functions take numbers and tables, and never the model. The paper's own module, one folder up, computes those in
its function `figures`. A `data_note` is the sentence that says which hourly series a figure was measured on.
"""

FILES_BY_PAPER = {
    "2503": ("2503_costs.png", "2503_flexibility.png"),
    "2320": ("2320_curtailment_curves.png", "2320_carbon_price.png"),
    "2608": ("2608_duration_curve.png", "2608_viability.png", "2608_battery.png"),
    "2036": ("2036_linear_model.png", "2036_corrective_charge.png", "2036_capacity_credit.png"),
    "2322": ("2322_best_mix.png", "2322_capacity_factors.png", "2322_entry_costs.png", "2322_long_run_curves.png"),
}
"""The files of each paper's figures, in the order in which its `figures` gives them."""
