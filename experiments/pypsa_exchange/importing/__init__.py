"""`gridentry import-pypsa`: a zonal PyPSA network as a scenario."""
