"""Storage, adaptive plants and the synchronous floor respond to the wind and solar that is built.

- `response`: works out the whole response to a fleet, by calling on the files below.
- `one_rank`: dispatches the fleet as one rank, to test a response.
- `cost_steps`: finds what more demand would cost at a zone, and what more supply would save.
- `store_schedule`: chooses when each store charges and releases.
- `plant_sizing`: sizes the adaptive plants by screening curve.
- `plant_sizing_with_storage`: corrects those sizes where there is storage.
- `snsp_floor`: raises the floor in the hours when exports need synchronous output.
"""
