"""The distinct slips in the papers' numbers. Rows that follow from one slip share it, even across papers."""

from enum import StrEnum


class Slip(StrEnum):
    """One mistake in a paper. Its value is its heading in the report."""

    OFFSHORE_CAPACITY_FACTOR = "offshore wind's capacity factor in EPRG 2503"
    OFFSHORE_VARIABLE_COST = "offshore wind's variable cost in EPRG 2503"
    NO_TRADE = "the case with no trade in table 1 of EPRG 2503"
    PEAK_CURTAILMENT = "the base case's peak curtailment in EPRG 2036 and 2320"
    MARGINAL_CURTAILMENT = "the ambitious case's marginal curtailment in EPRG 2036 and 2320"
    CAPACITY_PRICE = "the hourly capacity price in EPRG 2320"
    ROUND_TRIP = "hydrogen's round trip in EPRG 2320"
    OVERHEAD_LOSS = "the output lost on an overhead line in EPRG 2608"
    BOOTSTRAP_SLOPE = "the slope for the Western Bootstrap in EPRG 2608"
    SEGL2_CAPACITY_FACTOR = "the capacity factor on SEGL2 in EPRG 2608"
    OVERHEAD_CRITICAL = "the overhead line's row in table 2 of EPRG 2608"
    STRAY_DIGIT = "a stray digit in table 2 of EPRG 2608"
    MEASURED_CAPACITY_FACTOR = "the measured capacity factor in EPRG 2608"
    AMBITIOUS_SLOPE = "the ambitious case's slope in EPRG 2036"
    CAPACITY_CREDIT = "the last row of table A1 in EPRG 2036"
    SUMMER_LIMIT = "the summer line limit in EPRG 2322"
    ENTRY_PRICE = "curtailed wind's entry price in EPRG 2322"
