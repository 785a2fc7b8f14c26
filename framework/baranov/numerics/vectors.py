"""Vectors for numba kernels: a few lanes that are loaded, computed and stored as one number.

A kernel that is written with these reads like one for a single lane, keeps its values in registers,
and does not depend on the compiler finding a way to vectorise it. LLVM maps a vector onto whatever
registers the processor has. Each lane gets the same bits whatever the width or its place.

Vectors have + - * /, comparisons, `min` and `max`, with each other or with numbers, and `abs` and
`math.sqrt`. A comparison gives a mask, which has & | ~ and serves `where` and `any_of`.
`decay`, `logarithm` and `normal_below` take vectors too. `filled(number)` makes one, and `load` and
`store` move `WIDTH` lanes from and to a row of a C-ordered array of floats. No bounds are checked:

    for lane in range(0, stop, vectors.WIDTH):
        z = vectors.load(mortality, age, lane, stop)
        vectors.store(survival, age, lane, stop, decay(z)[0])
"""

import math
import operator
from collections.abc import Callable
from itertools import product
from typing import Any, TypeAlias

from llvmlite import ir
from numba.core import cgutils, codegen, config, types
from numba.core.datamodel import models
from numba.extending import intrinsic, lower_builtin, register_model, type_callable

Vector: TypeAlias = Any

_FEATURES = codegen.get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
WIDTH = 32 if "+avx512f" in _FEATURES else 16 if "+avx2" in _FEATURES else 8
"""Four registers' worth, so that none need wait for its own last step."""

_CACHE_LINE = 64
_INT, _BIT = ir.IntType(32), ir.IntType(1)
_NUMBERS, _BITS = ir.VectorType(ir.DoubleType(), WIDTH), ir.VectorType(_BIT, WIDTH)
_WHOLE = ir.VectorType(ir.IntType(64), WIDTH)


class _Vector(types.Type):  # type: ignore[misc]
    held = _NUMBERS


class _Mask(types.Type):  # type: ignore[misc]
    held = _BITS


_VECTOR, _MASK = _Vector(f"vector{WIDTH}"), _Mask(f"mask{WIDTH}")


@register_model(_Vector)
@register_model(_Mask)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, kind.held)


def _repeated(builder: Any, value: Any) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, WIDTH), ir.Undefined)
    first = builder.insert_element(empty, value, _INT(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_INT, WIDTH), None))


def _widened(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if isinstance(kind, _Vector | _Mask):
        return value
    return _repeated(builder, context.cast(builder, value, kind, types.float64))


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


def _define(function: Any, count: int, of: Any, result: Any, build: Callable[..., Any]) -> None:
    """Let `function` take `count` values of the type `of`. Numbers may stand for some vectors."""
    allowed = (type(of), types.Number) if of is _VECTOR else (type(of),)

    def typed(*given: Any) -> Any:
        return result if of in given and all(isinstance(g, allowed) for g in given) else None

    def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return build(builder, *(_widened(context, builder, *pair) for pair in pairs))

    typer = (lambda a: typed(a)) if count == 1 else (lambda a, b: typed(a, b))
    type_callable(function)(lambda context: typer)
    for kinds in product(allowed, repeat=count):
        if type(of) in kinds:
            lower_builtin(function, *kinds)(lowered)


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


def _of_llvm(name: str) -> Callable[..., Any]:
    return lambda builder, a: _call(builder, f"llvm.{name}.v{WIDTH}f64", _NUMBERS, a)


def _choice(sign: str) -> Callable[..., Any]:
    """As Python's `min` and `max`, it keeps the first unless the second is beyond it."""
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, b, a), b, a)


for _name, _step in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    for _function in (getattr(operator, _name), getattr(operator, f"i{_name}")):
        _define(_function, 2, _VECTOR, _VECTOR, getattr(ir.IRBuilder, _step))
for _name, _sign in (("lt", "<"), ("le", "<="), ("gt", ">"), ("ge", ">="), ("eq", "==")):
    _define(getattr(operator, _name), 2, _VECTOR, _MASK, _comparison(_sign))
_define(min, 2, _VECTOR, _VECTOR, _choice("<"))
_define(max, 2, _VECTOR, _VECTOR, _choice(">"))
_define(operator.neg, 1, _VECTOR, _VECTOR, ir.IRBuilder.fneg)
_define(abs, 1, _VECTOR, _VECTOR, _of_llvm("fabs"))
_define(math.sqrt, 1, _VECTOR, _VECTOR, _of_llvm("sqrt"))
_define(operator.and_, 2, _MASK, _MASK, ir.IRBuilder.and_)
_define(operator.or_, 2, _MASK, _MASK, ir.IRBuilder.or_)
_define(operator.invert, 1, _MASK, _MASK, ir.IRBuilder.not_)


@intrinsic  # type: ignore[untyped-decorator]
def filled(typing: Any, number: Any) -> Any:
    """The number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _widened(context, builder, values[0], number)

    return _VECTOR(number), generate


@intrinsic  # type: ignore[untyped-decorator]
def where(typing: Any, mask: Any, yes: Any, no: Any) -> Any:
    """As `np.where`, for a mask. For a plain truth value it chooses between plain numbers."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if mask != _MASK:
            return builder.select(*values)
        pairs = zip(values, signature.args, strict=True)
        return builder.select(*(_widened(context, builder, *pair) for pair in pairs))

    plain = types.float64(types.boolean, types.float64, types.float64)
    return (_VECTOR(mask, yes, no) if mask == _MASK else plain), generate


@intrinsic  # type: ignore[untyped-decorator]
def any_of(typing: Any, mask: Any) -> Any:
    """Whether the mask is true in any lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _call(builder, f"llvm.vector.reduce.or.v{WIDTH}i1", _BIT, values[0])

    return types.boolean(_MASK), generate


@intrinsic  # type: ignore[untyped-decorator]
def power_of_two(typing: Any, biased: Any) -> Any:
    """Move the lowest bits of a float, or of each lane, into its exponent."""
    whole, kind = (_WHOLE, _VECTOR) if biased == _VECTOR else (_WHOLE.element, types.float64)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        shifted = builder.shl(builder.bitcast(values[0], whole), ir.Constant(whole, 52))
        return builder.bitcast(shifted, values[0].type)

    return kind(kind), generate


@intrinsic  # type: ignore[untyped-decorator]
def exponent(typing: Any, positive: Any) -> Any:
    """The whole part of the logarithm to base 2 of a float, or of each lane."""
    whole, kind = (_WHOLE, _VECTOR) if positive == _VECTOR else (_WHOLE.element, types.float64)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        biased = builder.lshr(builder.bitcast(values[0], whole), ir.Constant(whole, 52))
        return builder.sitofp(builder.sub(biased, ir.Constant(whole, 1023)), values[0].type)

    return kind(kind), generate


def _address(context: Any, builder: Any, kind: Any, array: Any, row: Any, lane: Any) -> Any:
    held = context.make_array(kind)(context, builder, array)
    place = cgutils.get_item_pointer(context, builder, kind, held, [row, lane][-kind.ndim :])
    return builder.bitcast(place, _NUMBERS.as_pointer())


def _fetch_next(builder: Any, place: Any, to_write: bool) -> None:
    """Ask for the row's next vector. The processor cannot follow as many rows as there are ages."""
    start = builder.bitcast(place, ir.IntType(8).as_pointer())
    for byte in range(8 * WIDTH, 16 * WIDTH, _CACHE_LINE):
        hint = (builder.gep(start, [_INT(byte)]), _INT(int(to_write)), _INT(3), _INT(1))
        _call(builder, "llvm.prefetch", ir.VoidType(), *hint)


def _is_plain(array: Any) -> bool:
    return bool(array.dtype == types.float64 and array.layout == "C" and array.ndim in (1, 2))


@intrinsic  # type: ignore[untyped-decorator]
def read(typing: Any, array: Any, row: Any, lane: Any) -> Any:
    """A whole vector from a row, which must reach that far. One dimension has only row 0."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=8)

    return (_VECTOR(array, types.intp, types.intp), generate) if _is_plain(array) else None


@intrinsic  # type: ignore[untyped-decorator]
def write(typing: Any, array: Any, row: Any, lane: Any, vector: Any) -> Any:
    """The reverse of `read`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[3], _address(context, builder, array, *values[:3]), align=8)

    signature = types.void(array, types.intp, types.intp, _VECTOR)
    return (signature, generate) if _is_plain(array) and array.mutable else None


@intrinsic  # type: ignore[untyped-decorator]
def load(typing: Any, array: Any, row: Any, lane: Any, stop: Any) -> Any:
    """The lanes of a row from `lane`, where those from `stop` on repeat the first of them.

    A single column serves all lanes.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        given, row, lane, stop = values
        shape = context.make_array(array)(context, builder, given).shape
        shared = builder.icmp_signed(
            "==", builder.extract_value(shape, array.ndim - 1), row.type(1)
        )
        place = _address(
            context, builder, array, given, row, builder.select(shared, lane.type(0), lane)
        )
        first = builder.bitcast(place, _NUMBERS.element.as_pointer())
        found = cgutils.alloca_once_value(builder, _repeated(builder, builder.load(first)))
        left = builder.sub(stop, lane)
        with (
            builder.if_then(builder.not_(shared)),
            builder.if_else(builder.icmp_signed(">=", left, left.type(WIDTH)), True) as (all, some),
        ):
            with all:
                builder.store(builder.load(place, align=8), found)
                _fetch_next(builder, place, False)
            with some, cgutils.for_range(builder, left) as loop:
                value = builder.load(builder.gep(first, [loop.index]))
                builder.store(builder.insert_element(builder.load(found), value, loop.index), found)
        return builder.load(found)

    return (_VECTOR(array, *[types.intp] * 3), generate) if _is_plain(array) else None


@intrinsic  # type: ignore[untyped-decorator]
def store(typing: Any, array: Any, row: Any, lane: Any, stop: Any, vector: Any) -> Any:
    """Put a vector in a row from `lane`, but nothing from `stop` on."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        place, left = _address(context, builder, array, *values[:3]), builder.sub(*values[3:1:-1])
        first = builder.bitcast(place, _NUMBERS.element.as_pointer())
        with builder.if_else(builder.icmp_signed(">=", left, left.type(WIDTH)), True) as (
            all,
            some,
        ):
            with all:
                builder.store(values[4], place, align=8)
                _fetch_next(builder, place, True)
            with some, cgutils.for_range(builder, left) as loop:
                value = builder.extract_element(values[4], loop.index)
                builder.store(value, builder.gep(first, [loop.index]))

    signature = types.void(array, *[types.intp] * 3, _VECTOR)
    return (signature, generate) if _is_plain(array) and array.mutable else None
