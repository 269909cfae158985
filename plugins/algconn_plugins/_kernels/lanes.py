"""One vector instruction for the inner loop of block operations.

LLVM leaves a loop over 8 or 16 columns scalar, as too short to pay for its checks.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from algconn_plugins._kernels import LANES
from algconn_plugins._kernels.jit import Block, OutBlock, helper


class _Lanes:
    """Emits vector instructions on rows of blocks: ``LANES`` doubles, or twice as many singles."""

    def __init__(self, context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        self._context, self._builder = context, builder
        self._types, self._arguments = signature.args, arguments
        entry = self._types[0].dtype
        self._type = ir.VectorType(context.get_value_type(entry), LANES * 64 // entry.bitwidth)

    def load(self, block: int, row: Any) -> Any:
        """From the block at this place among the arguments, whose last is the first column."""
        return self._builder.load(self.address(block, row), align=8)

    def scaled(self, scale: Any, vector: Any) -> Any:
        scales = ir.Constant(self._type, None)
        for lane in range(self._type.count):
            scales = self._builder.insert_element(scales, scale, ir.IntType(32)(lane))
        return self._builder.fmul(scales, vector, flags=("contract",))

    def update(self, block: int, row: Any, operation: Any, term: Any) -> None:
        result = operation(self.load(block, row), term, flags=("contract",))
        self._builder.store(result, self.address(block, row), align=8)

    def address(self, block: int, row: Any) -> Any:
        context, builder = self._context, self._builder
        array = context.make_array(self._types[block])(context, builder, self._arguments[block])
        first = builder.mul(row, builder.extract_value(array.shape, 1))
        entry = builder.gep(array.data, [builder.add(first, self._arguments[-1])])
        return builder.bitcast(entry, self._type.as_pointer())


def _define_add_lanes(
    _: Any, target: Any, row: Any, scale: Any, source: Any, source_row: Any, column: Any
) -> tuple[Any, Callable[..., None]]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        _, row, scale, _, source_row, _ = arguments
        lanes = _Lanes(context, builder, signature, arguments)
        lanes.update(0, row, builder.fadd, lanes.scaled(scale, lanes.load(3, source_row)))

    index = types.int64
    return types.void(target, index, target.dtype, source, index, index), generate


def _define_conduct_lanes(
    _: Any, image: Any, block: Any, tail: Any, head: Any, weight: Any, column: Any
) -> tuple[Any, Callable[..., None]]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        _, _, tail, head, weight, _ = arguments
        lanes = _Lanes(context, builder, signature, arguments)
        current = lanes.scaled(weight, builder.fsub(lanes.load(1, tail), lanes.load(1, head)))
        lanes.update(0, tail, builder.fadd, current)
        lanes.update(0, head, builder.fsub, current)

    index = types.int64
    return types.void(image, block, index, index, types.float64, index), generate


def _define_prefetch(_: Any, block: Any, row: Any, column: Any) -> tuple[Any, Callable[..., None]]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _Lanes(context, builder, signature, arguments).address(0, arguments[1])
        pointer, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [pointer, flag, flag, flag])
        request = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        # For reading, into every level of cache, as data.
        builder.call(request, [builder.bitcast(address, pointer), flag(0), flag(3), flag(1)])

    return types.void(block, types.int64, types.int64), generate


# target[row, column : column + LANES] += scale · source[source_row, column : column + LANES]
add_lanes = intrinsic(_define_add_lanes)
# On those columns, weight · (block[tail] − block[head]) moves from image[head] to image[tail].
conduct_lanes = intrinsic(_define_conduct_lanes)
# Asks for the cache line of block[row, column], and does not wait for it.
prefetch = intrinsic(_define_prefetch)


@helper
def add_row(target: OutBlock, row: int, scale: float, source: Block, source_row: int) -> None:
    """target[row] += scale · source[source_row], for widths that are multiples of ``LANES``."""
    for group in range(target.shape[1] // LANES):
        add_lanes(target, row, scale, source, source_row, group * LANES)
