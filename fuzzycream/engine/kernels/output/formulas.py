"""Calling a shape's formula from a kernel, by the address of its machine code.

Each family is compiled once, on its own, so no kernel needs to know which families exist.
"""

import functools
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numba
from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic, overload, register_jitable

from fuzzycream._core.basics import Floats
from fuzzycream.engine.kernels.jit import kernel

_ARGUMENTS = (types.float64, types.CPointer(types.float64))
_FORMULAS: dict[int, Any] = {}  # by address; this also keeps the machine code alive


@functools.cache
def _compilable(function: Any) -> None:
    """Let numba compile the plain functions that `function` calls."""
    for name in function.__code__.co_names:
        if isinstance(called := function.__globals__.get(name), FunctionType):
            register_jitable(error_model="numpy")(called)
            _compilable(called)


@functools.cache
def address_of(formula: Callable[[Any, Any], Any]) -> int:
    """Compile a family's formula, and give the number by which `apply_formula` calls it."""
    compiled: Any = formula
    address = id(formula)
    if not numba.config.DISABLE_JIT:
        _compilable(formula)
        compiled = kernel(FunctionType(formula.__code__, compiled.__globals__))
        compiled.compile(types.float64(*_ARGUMENTS))
        result = compiled.overloads[_ARGUMENTS]
        address = result.library.get_pointer_to_function(result.fndesc.llvm_func_name)
    _FORMULAS[address] = compiled
    return address


def apply_formula(address: int, x: float, parameters: Floats) -> float:
    """The formula's value at `x`, for a shape with these parameters."""
    return float(_FORMULAS[address](x, parameters))


@intrinsic  # type: ignore[untyped-decorator]
def _call(typing: Any, address: Any, x: Any, parameters: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention = context.call_conv
        kind = convention.get_function_type(types.float64, _ARGUMENTS)
        function = builder.inttoptr(values[0], ir.PointerType(kind))
        data = context.make_array(parameters)(context, builder, values[2]).data
        given = values[1], data
        return convention.call_function(builder, function, types.float64, _ARGUMENTS, given)[1]

    return types.float64(types.int64, types.float64, parameters), generate


@overload(apply_formula, inline="always")
def _compiled(address, x, parameters):  # type: ignore[no-untyped-def]
    return lambda address, x, parameters: _call(address, x, parameters)
