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

    def enter(self, routes: Sequences, vehicle: int) -> set[int]:
        """Note that this vehicle's route has changed. Returns the vehicles whose cost may have."""
        arrays, used, accounts = self.arrays, self.used, self.arrays.vehicles["account"]
        assert arrays.firm
        own = np.flatnonzero(accounts == accounts[vehicle]).tolist() if accounts[vehicle] >= 0 else [vehicle]
        latest = int(used.worst.argmax())
        used.worst[own] = 0
        floor = float(used.worst.max(initial=arrays.firm.late_floor))
        part = arrays._replace(
            vehicles=arrays.vehicles[own],
            capacities=arrays.capacities[own],
            firm=arrays.firm._replace(late_floor=floor),
        )
        new = usage(part, {row: routes[member] for row, member in enumerate(own)})
        used.paid[own], used.worst[own], used.weight[own] = new.paid, new.worst, new.weight
        self.alone = beside(arrays, used)
        return {*own, latest, int(used.worst.argmax())}
