"""`gridentry explore`: a live page on Mesa's Solara visualisation."""
