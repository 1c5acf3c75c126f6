"""Keep a kernel's finished machine code, and call it in later runs without Numba.

Importing Numba and opening its own cache take longer than a small corpus takes to fit. Its code for a kernel
that allocates nothing needs only a linker, which llvmlite has. `fingerprint` names the code, `store` keeps
it, `building` takes it from Numba and `calling` runs it. `compiled` leaves to Numba whatever fails here.
"""
