"""Other solvers as engines for `fieldplan.compare`. Each imports its solver only when it runs."""

from benchmarks.peers.ortools_engine import PlainOrTools
from benchmarks.peers.pyvrp_engine import PyVrp
from benchmarks.peers.pyvrp_shipments import PyVrpShipments
from benchmarks.peers.vroom_engine import Vroom

__all__ = ["PlainOrTools", "PyVrp", "PyVrpShipments", "Vroom"]
