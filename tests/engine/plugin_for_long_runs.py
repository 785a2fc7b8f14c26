"""A local plugin with which tests cut a small run into many tasks, and meddle with it.

It reads the folder named by MEDDLE. A worker leaves `pid-N` there; it waits in the Nth task for as
long as `hold-N` exists; and it dies there once for `die-N`, or each time for `always-die-N`.
For `always-kill-N` it is killed, as the system kills a process when memory runs out.
"""

import os
import signal
import time
from pathlib import Path

import attrs

import baranov


@attrs.frozen
class Meddled(baranov.Rule):
    name = "meddled"
    cost = 1e7

    share: float = baranov.number(0.2, help="Of spawning biomass")

    def advise(self, estimate, situation):
        if situation.year == 2 and (folder := os.environ.get("MEDDLE")):
            meddle(Path(folder), situation.run.replicates.start // 16)
        return baranov.Advice(quota=self.share * estimate.stock.spawning_biomass)


@attrs.frozen
class MeddledByCalendar(baranov.Rule):
    """Cheap, so that a task holds many scenarios. Its Nth task starts in the year 2030 + N."""

    name = "meddled-by-calendar"

    def advise(self, estimate, situation):
        if situation.year == 2 and (folder := os.environ.get("MEDDLE")):
            meddle(Path(folder), situation.run.first_year - 2030)
        return baranov.Advice(quota=0.2 * estimate.stock.spawning_biomass)


def meddle(folder, number):
    (folder / f"pid-{os.getpid()}").touch()
    if (folder / f"always-die-{number}").exists():
        os._exit(1)
    if (folder / f"always-kill-{number}").exists():
        os.kill(os.getpid(), signal.SIGKILL)
    if (folder / f"die-{number}").exists():
        (folder / f"die-{number}").unlink()
        os._exit(1)
    while (folder / f"hold-{number}").exists():
        (folder / f"held-{os.getpid()}").touch()
        time.sleep(0.02)
