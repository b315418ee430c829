"""Child processes that are forked from one that has loaded the solvers, which saves seconds for each."""

import contextlib
import os
from multiprocessing import context, forkserver
from pathlib import Path

ROOT = Path(__file__).parents[2]


class ForkedProcess(context.ForkServerProcess):
    """Like a spawned one, it gets its arguments by pickle, and its parent's present environment."""

    def start(self):
        forkserver.set_forkserver_preload(["tests.forking.warm_start"])
        with contextlib.chdir(ROOT):  # the server finds that module through its working folder
            forkserver.ensure_running()
        self._environment = dict(os.environ)
        super().start()

    def run(self):
        os.environ.clear()
        os.environ.update(self._environment)
        super().run()
