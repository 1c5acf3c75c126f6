"""What the compiled and the plain kernels share."""

import numpy as np

# The float32 lanes of one vector.
WIDTH = 8
ONE, HALF, ZERO = np.float32(1), np.float32(0.5), np.float32(0)
# Keeps a division by a word's probability finite in single precision.
TINY = np.float32(1e-25)
# After a few plain EM steps, every other one goes this many times as far. Below 5.8, a pair still converges.
PLAIN_STEPS, LONG_STRIDE = 2, np.float32(4)
# A logistic curve of this steepness is within 0.01 of the normal distribution function.
STEEPNESS = np.float32(1.7)
# exp(-x) is held at its value here, clear of subnormal numbers, which are many times slower.
MAX_DECAY = np.float32(30)
