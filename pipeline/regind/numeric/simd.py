"""Products of small float32 matrices and vectors, and sums of float64 rows, for kernels.

The compiler leaves short loops scalar, so these are written in explicit vectors, which it maps to
whatever the processor has. Arrays must be contiguous, with every dimension a multiple of `LANES`.
Rows that are a multiple of 32 long are taken in wide vectors, with a fraction of the overhead.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from regind.numeric.arrays import Floats, Ints
from regind.numeric.compiled import inlined

LANES = 8
DOUBLES = 4  # The lanes for float64, and what such a row's length is a multiple of.
_WIDE = 32
# The lanes of two vectors to add up. Neighbours stay in their half, where moving them is quick.
_NEIGHBOURS = (0, 2, 8, 10, 4, 6, 12, 14), (1, 3, 9, 11, 5, 7, 13, 15)
_HALVES = (0, 1, 2, 3, 8, 9, 10, 11), (4, 5, 6, 7, 12, 13, 14, 15)


def padded_size(size: int) -> int:
    return -(-size // LANES) * LANES


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, width: int, number: Any = types.float32) -> None:
        self.number = number
        lane = ir.FloatType() if number == types.float32 else ir.DoubleType()
        self.machine_type = ir.VectorType(lane, width)
        super().__init__(f"Vector{width}x{number}")


extending.register_model(_Vector)(
    lambda manager, kind: extending.models.PrimitiveModel(manager, kind, kind.machine_type)
)


def _intrinsic(typer: Any) -> Any:
    return extending.intrinsic(typer)


def _zeros(width: int, number: Any = types.float32) -> Any:
    """Negative ones: to store plain zeros the compiler would call memset, which is slow here."""
    kind = _Vector(width, number)
    return _intrinsic(lambda _: (kind(), lambda *_: kind.machine_type([-0.0] * width)))


_narrow, _wide, _doubles = _zeros(LANES), _zeros(_WIDE), _zeros(DOUBLES, types.float64)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), arguments[2].type.as_pointer())


def _shuffle(builder: Any, first: Any, second: Any, places: Any) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(places)), list(places))
    return builder.shuffle_vector(first, second, mask)


@_intrinsic
def _load(_: Any, array: Any, offset: Any, like: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return (like(array, types.intp, like), generate) if array.dtype == like.number else None


@_intrinsic
def _store(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return types.void(array, types.intp, vector), generate


@_intrinsic
def _spread(_: Any, number: Any, like: Any) -> Any:
    """The number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        single = builder.insert_element(arguments[1], arguments[0], ir.IntType(32)(0))
        return _shuffle(builder, single, single, [0] * single.type.count)

    return like(like.number, like), generate


@_intrinsic
def _add_product(_: Any, base: Any, first: Any, second: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = base.machine_type
        name = f"llvm.fmuladd.v{kind.count}f{base.number.bitwidth}"
        shape = ir.FunctionType(kind, [kind] * 3)
        function = cgutils.get_or_insert_function(builder.module, shape, name)
        return builder.call(function, [*arguments[1:], arguments[0]])

    return base(base, base, base), generate


@_intrinsic
def _row_dots(_: Any, matrix: Any, offset: Any, stride: Any, vector: Any) -> Any:
    """A narrow vector: the dot products of `vector` with `LANES` rows from `offset` on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def add(first: Any, second: Any, *halves: Sequence[int]) -> Any:
            return builder.fadd(*(_shuffle(builder, first, second, half) for half in halves))

        array, at, step, numbers = arguments
        sums = []
        for _ in range(LANES):
            row = builder.load(_address(context, builder, signature, (array, at, numbers)), align=4)
            sums.append(builder.fmul(row, numbers))
            at = builder.add(at, step)
        while (width := sums[0].type.count) > LANES:
            sums = [add(each, each, range(width // 2), range(width // 2, width)) for each in sums]
        for halves in (_NEIGHBOURS, _NEIGHBOURS, _HALVES):
            sums = [add(*pair, *halves) for pair in zip(sums[::2], sums[1::2], strict=True)]
        return sums[0]

    return _Vector(LANES)(matrix, types.intp, types.intp, vector), generate


@_intrinsic
def _total(_: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums = arguments[0]
        while (width := sums.type.count) > 1:
            halves = range(width // 2), range(width // 2, width)
            sums = builder.fadd(*(_shuffle(builder, sums, sums, half) for half in halves))
        return builder.extract_element(sums, ir.IntType(32)(0))

    return vector.number(vector), generate


@_intrinsic
def _lanes_above(_: Any, vector: Any, bounds: Any) -> Any:
    """A number with a bit for each lane that is above its bound."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        flags = builder.fcmp_ordered(">", *arguments)
        return builder.zext(builder.bitcast(flags, ir.IntType(flags.type.count)), ir.IntType(64))

    return types.int64(vector, vector), generate


@_intrinsic
def _lowest_bit(_: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.int64(types.int64), generate


@_intrinsic
def _plus(_: Any, first: Any, second: Any) -> Any:
    return first(first, first), lambda _, builder, __, arguments: builder.fadd(*arguments)


@_intrinsic
def _times(_: Any, first: Any, second: Any) -> Any:
    return first(first, first), lambda _, builder, __, arguments: builder.fmul(*arguments)


@_intrinsic
def _running_sums(_: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums, width, shift = arguments[0], vector.machine_type.count, 1
        zero = vector.machine_type([0.0] * width)
        while shift < width:
            earlier = [lane - shift if lane >= shift else width for lane in range(width)]
            sums, shift = builder.fadd(sums, _shuffle(builder, sums, zero, earlier)), 2 * shift
        return sums

    return vector(vector), generate


@_intrinsic
def _lane(_: Any, vector: Any, place: Any) -> Any:
    return vector.number(
        vector, types.intp
    ), lambda _, builder, __, arguments: builder.extract_element(*arguments)


@_intrinsic
def prefetch(_: Any, array: Any, offset: Any) -> Any:
    """Have the processor start to fetch a cell of any array. A wrong offset does no harm."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        number = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, number, number, number])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        to_read, into_nearest_cache, as_data = number(0), number(3), number(1)
        builder.call(function, [address, to_read, into_nearest_cache, as_data])

    return types.void(array, types.intp), generate


@inlined
def unsigned(index: int) -> int:
    """An unsigned index is spared numba's check for counting from the end."""
    return np.uint64(index)  # type: ignore[return-value]


@inlined
def clear(target: Floats) -> None:
    for at in range(0, target.size, LANES):
        _store(target, at, _narrow())


@inlined
def set_scaled(target: Floats, source: Floats, factor: float) -> None:
    zero = _narrow()
    for at in range(0, target.size, LANES):
        _store(target, at, _add_product(zero, _load(source, at, zero), _spread(factor, zero)))


@inlined
def set_product(target: Floats, first: Floats, second: Floats) -> None:
    """Element by element."""
    zero = _narrow()
    for at in range(0, target.size, LANES):
        _store(target, at, _add_product(zero, _load(first, at, zero), _load(second, at, zero)))


@inlined
def add_product(target: Floats, first: Floats, second: Floats) -> None:
    """Element by element."""
    zero = _narrow()
    for at in range(0, target.size, LANES):
        sums = _load(target, at, zero)
        _store(target, at, _add_product(sums, _load(first, at, zero), _load(second, at, zero)))


@inlined
def add_to(target: Floats, source: Floats) -> None:
    one = _spread(1.0, _narrow())
    for at in range(0, target.size, LANES):
        _store(target, at, _add_product(_load(target, at, one), _load(source, at, one), one))


@inlined
def total(source: Floats) -> Any:
    sums = _narrow()
    for at in range(0, source.size, LANES):
        sums = _add_product(sums, _load(source, at, sums), _spread(1.0, sums))
    return _total(sums)


@inlined
def dot(first: Floats, second: Floats) -> Any:
    if first.size % _WIDE:
        return _dot(first, second, _narrow(), LANES)
    return _dot(first, second, _wide(), _WIDE)


@inlined
def _dot(first: Floats, second: Floats, sums: Any, width: int) -> Any:
    for at in range(0, first.size, width):
        sums = _add_product(sums, _load(first, at, sums), _load(second, at, sums))
    return _total(sums)


@inlined
def add_outer(matrix: Floats, left: Floats, right: Floats, factor: float) -> None:
    """matrix[i, j] += factor · left[i] · right[j]"""
    if matrix.shape[1] % _WIDE:
        _add_outer(matrix, left, right, factor, _narrow(), LANES)
    else:
        _add_outer(matrix, left, right, factor, _wide(), _WIDE)


@inlined
def _add_outer(
    matrix: Floats, left: Floats, right: Floats, factor: float, zero: Any, width: int
) -> None:
    rows, columns = matrix.shape
    for column in range(0, columns, width):
        scaled = _add_product(zero, _load(right, column, zero), _spread(factor, zero))
        for top in range(0, rows, LANES):
            for row in range(LANES):
                at = (top + row) * columns + column
                number = _spread(left[np.uint64(top + row)], zero)
                _store(matrix, at, _add_product(_load(matrix, at, zero), number, scaled))


@inlined
def add_vector_matrix(target: Floats, vector: Floats, matrix: Floats, factor: float) -> None:
    """target[j] += factor · Σᵢ vector[i] · matrix[i, j]"""
    if matrix.shape[1] % _WIDE:
        _add_vector_matrix(target, vector, matrix, factor, _narrow(), LANES)
    else:
        _add_vector_matrix(target, vector, matrix, factor, _wide(), _WIDE)


@inlined
def _add_vector_matrix(
    target: Floats, vector: Floats, matrix: Floats, factor: float, zero: Any, width: int
) -> None:
    rows, columns = matrix.shape
    scale = _spread(factor, zero)
    for column in range(0, columns, width):
        sums = other = zero  # They take turns, so that no step waits for the one before.
        for top in range(0, rows, LANES):
            for row in range(LANES):
                number = _spread(vector[np.uint64(top + row)], zero)
                cells = _load(matrix, (top + row) * columns + column, zero)
                sums, other = other, _add_product(sums, number, cells)
        before = _add_product(_load(target, column, zero), other, scale)
        _store(target, column, _add_product(before, sums, scale))


@inlined
def add_matrix_vector(target: Floats, matrix: Floats, vector: Floats, factor: float) -> None:
    """target[i] += factor · Σⱼ matrix[i, j] · vector[j]"""
    if matrix.shape[1] % _WIDE:
        _add_matrix_vector(target, matrix, vector, factor, _narrow(), LANES)
    else:
        _add_matrix_vector(target, matrix, vector, factor, _wide(), _WIDE)


@inlined
def _add_matrix_vector(
    target: Floats, matrix: Floats, vector: Floats, factor: float, zero: Any, width: int
) -> None:
    rows, columns = matrix.shape
    for column in range(0, columns, width):
        numbers = _load(vector, column, zero)
        for top in range(0, rows, LANES):
            dots = _row_dots(matrix, top * columns + column, columns, numbers)
            _store(target, top, _add_product(_load(target, top, dots), dots, _spread(factor, dots)))


@inlined
def list_above(places: Ints, source: Floats, bound: float) -> int:
    """Write the places of the numbers that are above the bound, and give how many there are."""
    bounds, count = _spread(bound, _narrow()), 0
    for first in range(0, source.size, 64):
        bits = 0
        for at in range(first, min(first + 64, source.size), LANES):
            bits |= _lanes_above(_load(source, at, bounds), bounds) << (at - first)
        while bits:
            places[np.uint64(count)] = first + _lowest_bit(bits)
            bits, count = bits & (bits - 1), count + 1
    return count


@inlined
def set_vector_rows(
    target: Floats, vector: Floats, matrix: Floats, rows: Ints, factor: float
) -> None:
    """target[j] = factor · Σ over i in rows: vector[i] · matrix[i, j]"""
    wide = matrix.shape[1] & -_WIDE
    for column in range(0, wide, _WIDE):
        _store(target, column, _vector_rows(vector, matrix, rows, factor, column, _wide()))
    for column in range(wide, matrix.shape[1], LANES):
        _store(target, column, _vector_rows(vector, matrix, rows, factor, column, _narrow()))


@inlined
def _vector_rows(
    vector: Floats, matrix: Floats, rows: Ints, factor: float, column: int, zero: Any
) -> Any:
    sums = other = zero  # They take turns, so that no step waits for the one before.
    for row in rows:
        number = _spread(vector[np.uint64(row)], zero)
        cells = _load(matrix, row * matrix.shape[1] + column, zero)
        sums, other = other, _add_product(sums, number, cells)
    return _times(_plus(sums, other), _spread(factor, zero))


@inlined
def add_outer_rows(matrix: Floats, left: Floats, right: Floats, rows: Ints, factor: float) -> None:
    """matrix[i, j] += factor · left[i] · right[j], for i in rows"""
    wide = matrix.shape[1] & -_WIDE
    for column in range(0, wide, _WIDE):
        _add_to_rows(matrix, left, _load(right, column, _wide()), rows, factor, column)
    for column in range(wide, matrix.shape[1], LANES):
        _add_to_rows(matrix, left, _load(right, column, _narrow()), rows, factor, column)


@inlined
def _add_to_rows(
    matrix: Floats, left: Floats, numbers: Any, rows: Ints, factor: float, column: int
) -> None:
    scaled = _times(numbers, _spread(factor, numbers))
    for row in rows:
        at, number = row * matrix.shape[1] + column, _spread(left[np.uint64(row)], numbers)
        _store(matrix, at, _add_product(_load(matrix, at, numbers), number, scaled))


@inlined
def set_smoothed_product(
    target: Floats, counts: tuple[Floats, ...], priors: tuple[Any, ...], scales: tuple[Floats, ...]
) -> Any:
    """target[j] = Π of three (counts[j] + prior) · Π of two scales[j]. Gives their sum."""
    sums = zero = _narrow()
    for at in range(0, target.size, LANES):
        first = _plus(_load(counts[0], at, zero), _spread(priors[0], zero))
        second = _plus(_load(counts[1], at, zero), _spread(priors[1], zero))
        third = _plus(_load(counts[2], at, zero), _spread(priors[2], zero))
        scale = _times(_load(scales[0], at, zero), _load(scales[1], at, zero))
        product = _times(_times(first, second), _times(third, scale))
        _store(target, at, product)
        sums = _plus(sums, product)
    return _total(sums)


@inlined
def place_at_sum(weights: Floats, bound: float) -> int:
    """Where the running sum of the weights passes the bound, taken lane by lane.

    With a uniform bound that is a draw in proportion to the weights, and it needs no branch.
    """
    sums = _narrow()
    for at in range(0, weights.size, LANES):
        sums = _plus(sums, _load(weights, at, sums))
    running = _running_sums(sums)
    lane = _lowest_bit(_lanes_above(running, _spread(bound, sums)) | 1 << LANES - 1)
    passed, place = _lane(running, lane) - _lane(sums, lane), lane
    for at in range(lane, weights.size - LANES, LANES):
        passed += weights[np.uint64(at)]
        place += LANES * (passed <= bound)
    return int(place)


@inlined
def sum_scaled_rows(
    target: Floats, cells: Floats, starts: Ints, sizes: Ints, factors: Floats
) -> None:
    """target[j] = Σᵢ factors[i] · cells[starts[i] + j], in float64. The sizes do not fall."""
    first = 0
    for at in range(0, len(target), DOUBLES):
        while first < len(factors) and sizes[np.uint64(first)] <= at:
            first += 1
        sums = _doubles()
        for row in range(first, len(factors)):
            numbers = _load(cells, starts[np.uint64(row)] + at, sums)
            sums = _add_product(sums, numbers, _spread(factors[np.uint64(row)], sums))
        _store(target, at, sums)


@inlined
def pass_to_row(
    source: Floats, factor: float, values: Floats, gradients: Floats, start: int, size: int
) -> Any:
    """Add factor · source to a float64 row of `gradients`, and give source · that of `values`."""
    sums = _doubles()
    scale = _spread(factor, sums)
    for at in range(0, size, DOUBLES):
        numbers = _load(source, at, sums)
        before = _load(gradients, start + at, sums)
        _store(gradients, start + at, _add_product(before, numbers, scale))
        sums = _add_product(sums, numbers, _load(values, start + at, sums))
    return _total(sums)
