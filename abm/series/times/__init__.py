"""From a table's dates and times to the interval that each row covers, in UTC."""
