import subprocess
import sys

SCRIPT = """
import sys
from fpi_topics.runtime.own_process import defer_numpy_extras

defer_numpy_extras()
import numpy, scipy.sparse
assert not {"numpy.f2py", "numpy.testing"} & set(sys.modules)
assert numpy.polynomial.Polynomial([1, 2])(3) == 7
from numpy.testing import assert_equal
assert numpy.testing is sys.modules["numpy.testing"]
"""


def test_numpys_extras_are_imported_when_used_and_no_sooner():
    subprocess.run([sys.executable, "-c", SCRIPT], check=True)
