"""Run once by the process that the tests' children are forked from."""

import importlib

from formation_station.ops.work.warm_up import warm_up

for module in (
    "formation_core.planning.contingencies",
    "formation_core.safety.monitor",
    "formation_station.host.child",
    "formation_station.ops.work.worker_child",
    "formation_station.studies.run",
):
    importlib.import_module(module)
warm_up()
