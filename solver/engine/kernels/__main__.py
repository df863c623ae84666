"""`python -m solver.engine.kernels` compiles the kernels ahead of their first use."""

import solver.engine.traffic  # noqa: F401 (the engine itself does not import these kernels)
from solver.engine.kernels.compiler import ready

ready()
