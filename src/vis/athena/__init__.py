"""Reads Athena's output files into numpy arrays.

    import athena
    dump = athena.read("OrszagTang.0010.vtk")
    dump.time, dump.x1, dump["d"][k, j, i]
    history = athena.read("OrszagTang.hst")
    history["time"], history["total E"]
"""

from .data import Array, Distribution, Dump, FormatError, History
from .reader import read, read_dump, read_history

__all__ = [
    "Array", "Distribution", "Dump", "FormatError", "History", "read", "read_dump", "read_history",
]
