"""`gridentry export-pypsa`: one case's last year as a PyPSA network."""
