"""One vector instruction for the inner loop of block operations.

LLVM leaves a loop over 8 or 16 columns scalar, as too short to pay for its checks.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from algconn_plugins._kernels import LANES
from algconn_plugins._kernels.jit import Block, OutBlock, helper


def _define_add_lanes(
    _: Any, target: Any, row: Any, scale: Any, source: Any, source_row: Any, column: Any
) -> tuple[Any, Callable[..., None]]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        target, row, scale, source, source_row, column = arguments
        vector = ir.VectorType(ir.DoubleType(), LANES)

        def address(position: int, block: Any, row: Any) -> Any:
            array = context.make_array(signature.args[position])(context, builder, block)
            width = builder.extract_value(array.shape, 1)
            entry = builder.gep(array.data, [builder.add(builder.mul(row, width), column)])
            return builder.bitcast(entry, vector.as_pointer())

        scales = ir.Constant(vector, None)
        for lane in range(LANES):
            scales = builder.insert_element(scales, scale, ir.IntType(32)(lane))
        into, fused = address(0, target, row), ("contract",)
        term = builder.load(address(3, source, source_row), align=8)
        term = builder.fmul(scales, term, flags=fused)
        builder.store(builder.fadd(builder.load(into, align=8), term, flags=fused), into, align=8)

    index = types.int64
    return types.void(target, index, types.float64, source, index, index), generate


# target[row, column : column + LANES] += scale · source[source_row, column : column + LANES]
add_lanes = intrinsic(_define_add_lanes)


@helper
def add_row(target: OutBlock, row: int, scale: float, source: Block, source_row: int) -> None:
    """target[row] += scale · source[source_row], for widths that are multiples of ``LANES``."""
    for group in range(target.shape[1] // LANES):
        add_lanes(target, row, scale, source, source_row, group * LANES)
