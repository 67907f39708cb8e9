"""A numba value that holds one float for each row of a block, in vector registers.

LLVM maps it to whatever the processor has (AVX-512, AVX2, NEON), so no kernel relies on the loop
vectoriser. Each operation's Python body is its meaning, and runs when the JIT is off.
"""

import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils, codegen, config
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin, models, register_model

from fuzzycream._core.basics import Array, Floats


def _block_size() -> int:
    """Four vectors a value: enough to hide their latency, and few enough to stay in registers."""
    features = config.CPU_FEATURES
    if features is None:
        features = codegen.get_host_cpu_features()
    listed = features.split(",")
    return 32 if "+avx512f" in listed and "-avx512f" not in listed else 16


LANES = _block_size()
Lanes = Floats

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Build = Callable[..., Any]

_I32, _I64 = ir.IntType(32), ir.IntType(64)
_FLOATS = ir.VectorType(ir.DoubleType(), LANES)
_WORDS = ir.VectorType(_I64, LANES)
_BITS_OF_ONE = 0x3FF << 52
_BITS = ir.VectorType(ir.IntType(1), LANES)


def whole_blocks(count: int) -> int:
    """`count`, rounded up to a multiple of LANES."""
    return count + -count % LANES


class _VectorType(types.Type):  # type: ignore[misc]
    pass


_lanes, _mask = _VectorType("Lanes"), _VectorType("Mask")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _BITS if kind == _mask else _FLOATS)


def _lower(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """Arrays become pointers, integers 64 bits wide, and floats whole vectors."""
    if isinstance(kind, types.Array):
        return context.make_array(kind)(context, builder, value).data
    if isinstance(kind, types.Integer):
        return context.cast(builder, value, kind, types.int64)
    if isinstance(kind, types.Float):
        first = builder.insert_element(_FLOATS(ir.Undefined), value, _I32(0))
        return builder.shuffle_vector(first, first, ir.VectorType(_I32, LANES)(None))
    return value


def _define(function: Any, result: Any, build: _Build, *patterns: tuple[Any, ...]) -> None:
    class Template(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, kinds: Any, keywords: Any) -> Any:
            ours = not patterns or any(isinstance(kind, _VectorType) for kind in kinds)
            return signature(result, *map(types.unliteral, kinds)) if ours else None

    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        pairs = zip(call.args, values, strict=True)
        built = build(builder, *(_lower(context, builder, kind, value) for kind, value in pairs))
        return context.get_dummy_value() if result == types.none else built

    infer_global(function, types.Function(Template))
    for pattern in patterns or [(types.VarArg(types.Any),)]:
        lower_builtin(function, *pattern)(generate)


def _compiled_as(result: Any, build: _Build) -> Callable[[_Function], _Function]:
    def attach(function: _Function) -> _Function:
        _define(function, result, build)
        return function

    return attach


def _method(name: str, *leading: str) -> _Build:
    return lambda builder, *values: getattr(builder, name)(*leading, *values)


_PAIRS = (_VectorType, _VectorType), (_VectorType, types.Float), (types.Float, _VectorType)
for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _lanes, _method(_instruction), *_PAIRS)
for _name, _instruction in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _define(getattr(operator, _name), _mask, _method("fcmp_ordered", _instruction), *_PAIRS)
_define(operator.ne, _mask, _method("fcmp_unordered", "!="), *_PAIRS)
_define(operator.and_, _mask, _method("and_"), _PAIRS[0])
_define(operator.or_, _mask, _method("or_"), _PAIRS[0])
_define(operator.invert, _mask, _method("not_"), (_VectorType,))


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


def _intrinsic(name: str) -> _Build:
    return lambda builder, *values: _call(builder, f"llvm.{name}.v{LANES}f64", _FLOATS, *values)


def _address(builder: Any, data: Any, at: Any) -> Any:
    return builder.bitcast(builder.gep(data, [at]), _FLOATS.as_pointer())


def _load_places(builder: Any, data: Any, at: Any, offsets: Iterable[Any]) -> Any:
    vector, start = _FLOATS(ir.Undefined), builder.gep(data, [at])
    for lane, offset in enumerate(offsets):
        value = builder.load(builder.gep(start, [offset]))
        vector = builder.insert_element(vector, value, _I32(lane))
    return vector


def _load_strided(builder: Any, data: Any, at: Any, stride: Any) -> Any:
    return _load_places(builder, data, at, (builder.mul(stride, _I64(n)) for n in range(LANES)))


def _load_each(builder: Any, data: Any, at: Any, blocks: Any) -> Any:
    places = builder.fadd(builder.fmul(blocks, _FLOATS([LANES] * LANES)), _FLOATS([*range(LANES)]))
    whole = builder.fptosi(places, ir.VectorType(_I32, LANES))
    each = (builder.extract_element(whole, _I32(lane)) for lane in range(LANES))
    return _load_places(builder, data, at, (builder.zext(place, _I64) for place in each))


def _shuffle(builder: Any, a: Any, b: Any, places: Sequence[int]) -> Any:
    return builder.shuffle_vector(a, b, ir.VectorType(_I32, len(places))(list(places)))


def _load_two(builder: Any, data: Any, at: Any, stride: Any, spare: Any) -> Any:
    pair = ir.VectorType(ir.DoubleType(), 2).as_pointer()
    places = (builder.add(at, builder.mul(stride, _I64(lane))) for lane in range(LANES))
    pairs = [builder.load(builder.bitcast(builder.gep(data, [p]), pair), align=8) for p in places]
    halves = pairs[::2], pairs[1::2]  # even and odd rows, so that no shuffle crosses 128 bits
    for half in halves:
        while len(half) > 1:
            joined = range(2 * half[0].type.count)
            half[:] = [
                _shuffle(builder, half[i], half[i + 1], joined) for i in range(0, len(half), 2)
            ]
    first, second = (
        _shuffle(
            builder,
            halves[0][0],
            halves[1][0],
            [i - i % 2 + i % 2 * LANES + column for i in range(LANES)],
        )
        for column in (0, 1)
    )
    builder.store(second, _address(builder, spare, _I64(0)), align=8)
    return first


def _prefetch(builder: Any, data: Any, at: Any) -> Any:
    byte = builder.bitcast(builder.gep(data, [at]), ir.IntType(8).as_pointer())
    return _call(builder, "llvm.prefetch.p0", ir.VoidType(), byte, _I32(0), _I32(3), _I32(1))


def _align_stack(builder: Any) -> None:
    room = cgutils.alloca_once(builder, _I64)
    room.align = 64
    builder.asm(ir.FunctionType(ir.VoidType(), [room.type]), "", "r", [room], side_effect=True)


def _pick(comparison: str) -> _Build:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


def _all_set(builder: Any, mask: Any) -> Any:
    while (half := mask.type.count // 2) >= LANES // 4:  # fold to one register before packing it
        low, high = (_shuffle(builder, mask, mask, range(at, at + half)) for at in (0, half))
        mask = builder.and_(low, high)
    word = ir.IntType(mask.type.count)
    return builder.icmp_unsigned("==", builder.bitcast(mask, word), word(-1))


# Adding 2**52 moves a whole number into a float's lowest bits, with no conversion instruction.
def _power_of_two(builder: Any, exponent: Any) -> Any:
    biased = builder.bitcast(builder.fadd(exponent, _FLOATS([2.0**52 + 1023] * LANES)), _WORDS)
    return builder.bitcast(builder.shl(biased, _WORDS([52] * LANES)), _FLOATS)


def _exponent_of(builder: Any, value: Any) -> Any:
    biased = builder.lshr(builder.bitcast(value, _WORDS), _WORDS([52] * LANES))
    shifted = builder.or_(biased, builder.bitcast(_FLOATS([2.0**52] * LANES), _WORDS))
    return builder.fsub(builder.bitcast(shifted, _FLOATS), _FLOATS([2.0**52 + 1023] * LANES))


def _reflect(builder: Any, value: Any) -> Any:
    bits = builder.sub(_WORDS([2 * _BITS_OF_ONE] * LANES), builder.bitcast(value, _WORDS))
    return builder.bitcast(bits, _FLOATS)


@_compiled_as(_lanes, lambda builder, data, at: builder.load(_address(builder, data, at), align=8))
def load(array: Floats, at: Any) -> Lanes:
    """The floats of a C-ordered array from flat position `at`."""
    return array.reshape(-1)[int(at) + np.arange(LANES)]


@_compiled_as(_lanes, _load_strided)
def load_strided(array: Floats, at: Any, stride: int) -> Lanes:
    return array.reshape(-1)[int(at) + stride * np.arange(LANES)]


@_compiled_as(_lanes, _load_two)
def load_two(array: Floats, at: Any, stride: int, spare: Floats) -> Lanes:
    """Like `load_strided`, and for little more it puts the floats that follow those in `spare`."""
    spare[:LANES] = load_strided(array, at + 1, stride)
    return load_strided(array, at, stride)


@_compiled_as(_lanes, _load_each)
def load_each(array: Floats, at: int, blocks: Lanes) -> Lanes:
    """Like `load`, but each lane reads that many whole blocks further on."""
    return np.take(array, at + blocks.astype(np.int64) * LANES + np.arange(LANES))


@_compiled_as(types.none, lambda b, data, at, value: b.store(value, _address(b, data, at), align=8))
def store(array: Floats, at: Any, value: Lanes) -> None:
    array.reshape(-1)[int(at) + np.arange(LANES)] = value


@_compiled_as(types.none, _prefetch)
def prefetch(array: Floats, at: int) -> None:
    """Hint that flat position `at` will be read soon. It may lie past the end."""


@_compiled_as(types.none, _align_stack)
def align_stack() -> None:
    """Start the caller's frame on a cache line, by giving it a variable that must lie on one.

    Otherwise vectors that spill from the registers straddle lines, or not, by each run's luck.
    """


@_compiled_as(_lanes, lambda builder, value: value)
def spread(value: float) -> Lanes:
    return np.full(LANES, value)


@_compiled_as(_lanes, _pick("<"))
def lesser(a: Lanes, b: Lanes | float) -> Lanes:
    return np.where(a < b, a, b)


@_compiled_as(_lanes, _pick(">"))
def greater(a: Lanes, b: Lanes | float) -> Lanes:
    return np.where(a > b, a, b)


@_compiled_as(_lanes, _method("select"))
def where(mask: Array, a: Lanes | float, b: Lanes | float) -> Lanes:
    return np.where(mask, a, b)


@_compiled_as(types.boolean, _all_set)
def everywhere(mask: Array) -> bool:
    return bool(mask.all())


@_compiled_as(_lanes, _intrinsic("fmuladd"))
def multiply_add(a: Lanes, b: Lanes | float, c: Lanes | float) -> Lanes:
    return a * b + c


@_compiled_as(_lanes, _intrinsic("sqrt"))
def square_root(value: Lanes) -> Lanes:
    return np.sqrt(value)


@_compiled_as(_lanes, _intrinsic("rint"))
def nearest_whole(value: Lanes) -> Lanes:
    return np.rint(value)


@_compiled_as(_lanes, _power_of_two)
def power_of_two(exponent: Lanes) -> Lanes:
    """2 ** exponent, for whole exponents from −1022 to 1023; 0 for −1023."""
    return np.where(exponent < -1022, 0.0, np.exp2(exponent))


@_compiled_as(_lanes, _exponent_of)
def exponent_of(value: Lanes) -> Lanes:
    """floor(log2(value)), for positive normal floats."""
    return np.frexp(value)[1] - 1.0


@_compiled_as(_lanes, _reflect)
def reflect(value: Lanes) -> Lanes:
    """The float that lies as many floats above 1 as `value` lies below, for values from 0 up."""
    return (2 * _BITS_OF_ONE - value.view(np.int64)).view(np.float64)
