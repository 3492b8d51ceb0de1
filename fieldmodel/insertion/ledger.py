"""What coupled routes leave each other, kept up to date as they change one at a time."""

import numpy as np

from fieldmodel.arrays import Arrays
from fieldmodel.engine import Sequences
from fieldmodel.timing.coupling import beside, usage


class Ledger:
    """`alone` is `timing.alone`, except that a change gives new times to that worker's routes only."""

    def __init__(self, arrays: Arrays, routes: Sequences) -> None:
        self.arrays, self.used = arrays, usage(arrays, routes)
        self.alone = beside(arrays, self.used)

    def part(self, vehicle: int) -> tuple[list[int], Arrays]:
        """The vehicles of this one's account, and arrays of those only, beside the others' lateness."""
        arrays, accounts = self.arrays, self.arrays.vehicles["account"]
        assert arrays.firm
        own = np.flatnonzero(accounts == accounts[vehicle]).tolist() if accounts[vehicle] >= 0 else [vehicle]
        floor = float(np.delete(self.used.worst, own).max(initial=arrays.firm.late_floor))
        return own, arrays._replace(
            vehicles=arrays.vehicles[own],
            capacities=arrays.capacities[own],
            firm=arrays.firm._replace(late_floor=floor),
        )

    def enter(self, routes: Sequences, vehicle: int) -> set[int]:
        """Note that this vehicle's route has changed. Returns the vehicles whose cost may have."""
        (own, part), used = self.part(vehicle), self.used
        new, latest = usage(part, dict(enumerate(routes[member] for member in own))), int(used.worst.argmax())
        used.paid[own], used.worst[own], used.weight[own] = new.paid, new.worst, new.weight
        self.alone = beside(self.arrays, used)
        return {*own, latest, int(used.worst.argmax())}
