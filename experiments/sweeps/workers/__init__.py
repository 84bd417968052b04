"""Makes a sweep's runs in other processes.

`work` makes one run. `local` shares the runs among processes on this machine, and `cluster` among Dask's workers.
"""
