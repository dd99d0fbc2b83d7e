"""Reads Athena's output files into numpy arrays.

    import athena
    dump = athena.read("OrszagTang.0010.vtk")
    dump.time, dump.x1, dump["d"][k, j, i]
    dump.coordinates, dump.faces, dump.volumes, dump.positions
    athena.spectrum(dump, "V").power
    athena.profile(dump, (0, 0), (1, 0.5))["d"]
    athena.compare(dump, other).largest("d")
    history = athena.read("OrszagTang.hst")
    history["time"], history["total E"]
    athena.write_start("state.dat", dump.faces, d=dump["d"], p=1)
"""

from .comparison import Comparison, compare
from .data import Array, Distribution, Dump, FormatError, History
from .export import to_yt
from .line import Line, profile
from .particles import Particles
from .reader import read, read_dump, read_history, read_particles
from .spectra import Spectrum, mean_spectrum, spectrum
from .start import write_start

__all__ = [
    "Array", "Comparison", "Distribution", "Dump", "FormatError", "History", "Line", "Particles",
    "Spectrum", "compare", "mean_spectrum", "profile", "read", "read_dump", "read_history",
    "read_particles", "spectrum", "to_yt", "write_start",
]
