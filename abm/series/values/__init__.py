"""From a table's columns to a series' values, in MW or in money per MWh."""
