"""The few functions of z3's C interface that are needed.

Its Python package takes longer to import, and to call, than a short piece takes to solve.
"""

import ctypes
import os
import sys
from contextlib import suppress
from ctypes import POINTER, c_char_p, c_double, c_int, c_uint, c_void_p
from functools import cache, partial
from threading import Lock, Thread
from typing import Any

from ....synth.errors import TuttiError

_OUT_OF_MEMORY = 7  # among z3's error codes
_P, _ARRAY = c_void_p, POINTER(c_void_p)
# The result, and the arguments after the context.
_FUNCTIONS: dict[str, tuple[Any, ...]] = {
    "del_context": (None,),
    "set_error_handler": (None, _P),
    "get_error_code": (c_int,),
    "mk_string_symbol": (_P, c_char_p),
    "mk_int_symbol": (_P, c_int),
    "mk_bool_sort": (_P,),
    "mk_true": (_P,),
    "mk_const": (_P, _P, _P),
    "mk_not": (_P, _P),
    "mk_or": (_P, c_uint, _ARRAY),
    "mk_implies": (_P, _P, _P),
    "mk_atmost": (_P, c_uint, _ARRAY, c_uint),
    "get_app_decl": (_P, _P),
    "mk_params": (_P,),
    "params_inc_ref": (None, _P),
    "params_dec_ref": (None, _P),
    "params_set_uint": (None, _P, _P, c_uint),
    "params_set_double": (None, _P, _P, c_double),
    "params_set_symbol": (None, _P, _P, _P),
    "mk_solver_for_logic": (_P, _P),
    "solver_inc_ref": (None, _P),
    "solver_dec_ref": (None, _P),
    "solver_set_params": (None, _P, _P),
    "solver_from_string": (None, _P, c_char_p),
    "solver_assert": (None, _P, _P),
    "solver_check_assumptions": (c_int, _P, c_uint, _ARRAY),
    "solver_get_reason_unknown": (c_char_p, _P),
    "solver_get_unsat_core": (_P, _P),
    "solver_get_model": (_P, _P),
    "model_inc_ref": (None, _P),
    "model_dec_ref": (None, _P),
    "model_get_const_interp": (_P, _P, _P),
    "parse_smtlib2_string": (_P, c_char_p, c_uint, _ARRAY, _ARRAY, c_uint, _ARRAY, _ARRAY),
    "ast_vector_inc_ref": (None, _P),
    "ast_vector_dec_ref": (None, _P),
    "ast_vector_size": (c_uint, _P),
    "ast_vector_get": (_P, _P, c_uint),
}


def _find() -> str | None:
    for folder in filter(os.path.isabs, sys.path):
        for name in ("libz3.so", "libz3.dylib", "libz3.dll"):
            if os.path.exists(path := os.path.join(folder, "z3", "lib", name)):
                return path
    from ctypes.util import find_library  # a system's package of z3 keeps its library elsewhere

    return find_library("z3") or find_library("libz3")


@cache
def _load() -> ctypes.CDLL:
    path = _find()
    if path is None:
        raise TuttiError("the solver z3 is not installed", "`pip install z3-solver` brings it")
    library = ctypes.CDLL(path)
    for name, (result, *arguments) in _FUNCTIONS.items():
        function = getattr(library, f"Z3_{name}")
        function.restype, function.argtypes = result, [_P, *arguments]
    library.Z3_mk_context.restype = _P
    return library


class Context:
    """Has z3's functions as its methods. It keeps every term until it goes."""

    def __init__(self) -> None:
        self._library = _load()
        self._address = self._library.Z3_mk_context(None)
        self.set_error_handler(None)

    def __getattr__(self, name: str) -> Any:
        method = vars(self)[name] = partial(getattr(self._library, f"Z3_{name}"), self._address)
        return method

    def check(self) -> None:
        """Raise the error of the last call, if it had one."""
        if code := self.get_error_code():
            raise MemoryError if code == _OUT_OF_MEMORY else RuntimeError(f"z3's error {code}")

    def symbol(self, name: str) -> int:
        return int(self.mk_string_symbol(name.encode()))


_spare: list[Context] = []
_making = Lock()


def prepare() -> None:
    """Have the first context made on a thread, while the rules are being expanded."""

    def make() -> None:
        with _making, suppress(TuttiError, OSError):  # `new_context` will meet the same
            _spare.append(Context())

    Thread(target=make, daemon=True).start()


def new_context() -> Context:
    with _making:
        return _spare.pop() if _spare else Context()


def array(items: list[int]) -> tuple[int, Any]:
    """Return the two arguments by which z3 takes a list."""
    return len(items), (c_void_p * len(items))(*items)
