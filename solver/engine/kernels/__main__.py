"""`python -m solver.engine.kernels` compiles the kernels ahead of their first use."""

from solver.engine import loading

loading.everything()
