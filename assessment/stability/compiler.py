"""How numba compiles the kernel and the searches."""

from typing import Any

from numba import njit
from numba.extending import register_jitable

# No fastmath: with it, freshly compiled code rounds otherwise than code from numba's cache, and
# a search then takes another course.
compiled = njit(cache=True, nogil=True, error_model="numpy")
# For what takes microseconds. It holds on to the GIL, since getting that back takes longer.
brief = njit(cache=True, error_model="numpy")
# For what compiled code calls. It counts no references to arrays, so it may not make or return one.
inner = register_jitable(error_model="numpy", _nrt=False, no_cfunc_wrapper=True, forceinline=True)
# The same, for what is long and is called from several places.
inner_apart = register_jitable(error_model="numpy", _nrt=False, no_cfunc_wrapper=True)

Record = Any  # one element of an array with named fields
