"""A parallel solver for mixed-integer nonlinear programs.

`solve` runs it on a file. Where Pyomo is installed, importing this package also registers
`SolverFactory("minlp_mpi")`.
"""

from importlib.util import find_spec

from .files import Result, SolverError, Status, Tally, solve
from .program import executable

if find_spec("pyomo") is not None:
    from . import pyomo_solver as pyomo_solver

__all__ = ["Result", "SolverError", "Status", "Tally", "executable", "solve"]
