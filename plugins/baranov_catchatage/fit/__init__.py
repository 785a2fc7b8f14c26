"""The maximum-likelihood fit behind `catch-at-age`. Importing its modules loads numba.

Unlike the rest of Baranov, arrays here have the lane first: each lane is a separate problem, with
its own number of iterations, and is solved while its data lie in the processor's nearest cache.
"""
