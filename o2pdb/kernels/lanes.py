"""Eight float32 numbers that a kernel works on at once, with the ordinary operators.

The compiler vectorises neither short loops nor, without changing the result, sums. Hence
this hand-written LLVM, which pays in every kernel that uses it: `python -m o2pdb.demo.benchmark
lanes` times each with one lane and with eight, and docs/benchmarks.md has the figures. Use it in
a new kernel only if it gains there too.

These functions work only inside kernels. None checks its bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

LANES = 8
Lanes = Any  # to annotate with

_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_INDEX = ir.IntType(32)
_INDICES = ir.VectorType(_INDEX, LANES)
_GAPS = [LANES >> step for step in range(1, LANES.bit_length())]


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()
register_model(_LanesType)(lambda manager, own: models.PrimitiveModel(manager, own, _VECTOR))


def _vectors(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The arguments as vectors. A number fills all lanes."""
    vectors = []
    for kind, value in zip(signature.args, values, strict=True):
        if kind != _LANES:
            number = context.cast(builder, value, kind, types.float32)
            value = _everywhere(builder, number, _VECTOR)
        vectors.append(value)
    return vectors


def _everywhere(builder: Any, number: Any, kind: Any) -> Any:
    first = builder.insert_element(kind(ir.Undefined), number, _INDEX(0))
    return _shuffled(builder, first, [0] * LANES)


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, _INDICES(order))


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), _VECTOR.as_pointer())


def _is_plain(array: Any) -> bool:
    return bool(array.dtype == types.float32 and array.layout == "C")


@intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    """The numbers from `start` on, counted through all rows of a contiguous float32 array."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return (_LANES(array, types.intp), code) if _is_plain(array) else None


@intrinsic
def store(_: Any, array: Any, start: Any, lanes: Any) -> Any:
    """The reverse of `load`."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=4)

    return (types.void(array, types.intp, _LANES), code) if _is_plain(array) else None


def _gatherer(count: int) -> Any:
    """For `count` pixels side by side, which are read at once and then dealt out to the lanes."""

    @intrinsic
    def gather(_: Any, image: Any, rows: Any, columns: Any, offset: Any) -> Any:
        def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            array = context.make_array(signature.args[0])(context, builder, values[0])
            width = builder.trunc(builder.extract_value(array.shape, 1), _INDEX)
            ys, xs = (builder.fptosi(each, _INDICES) for each in values[1:3])
            places = builder.add(builder.mul(ys, _everywhere(builder, width, _INDICES)), xs)
            data, kind = builder.gep(array.data, [values[3]]), ir.VectorType(ir.FloatType(), count)
            runs = []
            for lane in map(_INDEX, range(LANES)):
                first = builder.gep(data, [builder.extract_element(places, lane)])
                runs.append(builder.load(builder.bitcast(first, kind.as_pointer()), align=4))
            while len(runs) > 1:
                both = list(range(2 * runs[0].type.count))
                order = ir.VectorType(_INDEX, len(both))(both)
                runs = [
                    builder.shuffle_vector(*runs[n : n + 2], order) for n in range(0, len(runs), 2)
                ]
            orders = (list(range(first, count * LANES, count)) for first in range(count))
            found = [_shuffled(builder, runs[0], order) for order in orders]
            return context.make_tuple(builder, signature.return_type, found)

        pixels = types.UniTuple(_LANES, count)
        return (pixels(image, _LANES, _LANES, types.intp), code) if _is_plain(image) else None

    return gather


# The pixels from `offset` beyond the given ones on, whose numbers are rounded down.
gather_two, gather_four = _gatherer(2), _gatherer(4)


@intrinsic
def truncated(_: Any, lanes: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.sitofp(builder.fptosi(values[0], _INDICES), _VECTOR)

    return _LANES(_LANES), code


@intrinsic
def ramp(_: Any, first: Any) -> Any:
    """`first`, `first` + 1, and so on."""
    steps = _VECTOR([float(step) for step in range(LANES)])
    return _LANES(first), lambda *call: call[1].fadd(_vectors(*call)[0], steps)


@intrinsic
def filled(_: Any, number: Any) -> Any:
    return _LANES(number), lambda *call: _vectors(*call)[0]


@intrinsic
def if_positive(_: Any, test: Any, then: Any, otherwise: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        test, *choices = _vectors(context, builder, signature, values)
        return builder.select(builder.fcmp_ordered(">", test, _VECTOR([0.0] * LANES)), *choices)

    return _LANES(test, then, otherwise), code


@intrinsic
def lesser(_: Any, one: Any, other: Any) -> Any:
    return _LANES(one, other), lambda *call: _lesser(call[1], *_vectors(*call))


def _lesser(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", one, other), one, other)


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    """The sum of the lanes, always taken in the same order."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sums = values[0]
        for gap in _GAPS:
            sums = builder.fadd(sums, _shuffled(builder, sums, [i ^ gap for i in range(LANES)]))
        return builder.extract_element(sums, _INDEX(0))

    return types.float32(_LANES), code


@intrinsic
def least(_: Any, lanes: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        own = values[0]
        for gap in _GAPS:
            own = _lesser(builder, own, _shuffled(builder, own, [i ^ gap for i in range(LANES)]))
        return builder.extract_element(own, _INDEX(0))

    return types.float32(_LANES), code


def _define(operators: list[Callable[..., Any]], instruction: str) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        return _LANES(left, right), lambda *call: getattr(call[1], instruction)(*_vectors(*call))

    # Numba wants the two signatures alike, annotations included, so they have none.
    for each in operators:
        overload(each)(
            lambda left, right: (
                (lambda left, right: apply(left, right)) if _LANES in (left, right) else None
            )
        )


_define([operator.add, operator.iadd], "fadd")
_define([operator.sub, operator.isub], "fsub")
_define([operator.mul, operator.imul], "fmul")
_define([operator.truediv], "fdiv")
