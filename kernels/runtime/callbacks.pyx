"""Opens a scipy.LowLevelCallable, which is a tuple led by a capsule."""

from cpython.pycapsule cimport PyCapsule_GetContext, PyCapsule_GetName, PyCapsule_GetPointer

import re

LONG = "|long" if sizeof(long) == 8 else ""  # on Windows it has 32 bits
INT64 = rf"(?:long ?long{LONG}|(?:npy_|__pyx_t_5numpy_)?int64(?:_t)?|PY_LONG_LONG)"


def unwrap(function, what, pattern, wanted):
    """The addresses of the code and of its data, and whether it returns a mere int.

    Its signature, without any `const`, must match `pattern`, whose first group is what it returns.
    """
    capsule = tuple.__getitem__(function, 0)
    cdef const char* name = PyCapsule_GetName(capsule)
    signature = name.decode() if name != NULL else ""
    plain = " ".join(re.sub(r"\bconst\b", "", signature).split()).replace("( ", "(")
    match = re.fullmatch(pattern, plain)
    if match is None:
        raise TypeError(f"{what} must have the signature {wanted!r}, not {signature!r}")
    cdef void* code = PyCapsule_GetPointer(capsule, name)
    cdef void* data = PyCapsule_GetContext(capsule)
    return <size_t>code, <size_t>data, match[1] == "int"
