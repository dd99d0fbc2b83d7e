"""The tests of Stone et al. (2008) section 8: how each is run, measured and drawn.

A figure is a function and a row in the FIGURES table of its module. The modules `runner` and
`measure` also serve the regression tests, and do not need matplotlib.
"""

import harness  # noqa: F401 (It puts the reader, `athena`, on the path.)
