"""How large an input may be. Each limit is well above real use, and docs/data.md states them."""

from abm.common.errors import InputError

DATA_FILE_BYTES = 2_000_000_000
SCENARIO_BYTES = 1_000_000
PROFILE_BYTES = 100_000_000
FILES_A_SERIES = 2000
"""The most files that may be joined into one series."""
ROWS = 12_000_000
COLUMNS = 5000
HOURS = 100 * 8784
"""The longest record, which is a hundred leap years."""
HOURLY_VALUES = 1_000_000_000
"""The limit on the record's hours times the number of quantities that may vary by the hour."""
ENTRIES = {"zones": 500, "links": 2000, "plants": 2000, "storage": 500, "sites": 2000}
"""The most entries in each section of a scenario."""
FITTED_SERIES = 100
PROJECTS = 1_000_000
"""The most projects that a scenario's developers may be able to sign in one run."""
YAML_VALUES = 200_000
YAML_DEPTH = 20


def within(count: float, limit: int, owner: str, things: str, mend: str) -> None:
    """Refuses a count that is over its limit, with a message like "<owner> has more than <limit> <things>"."""
    if count > limit:
        raise InputError(f"{owner} has more than {limit:,} {things}, which is the limit. {mend}")
