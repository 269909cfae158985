"""Gauss–Seidel sweeps over a block of right-hand sides, for multigrid."""

from algconn_plugins._kernels.jit import Block, Index, OutBlock, Vector, kernel
from algconn_plugins._kernels.lanes import add_row


@kernel
def gauss_seidel(
    start: Index, columns: Index, scaled: Vector, pushed: Block, forward: bool, guess: OutBlock
) -> None:
    """One sweep of x ← D⁻¹b + Nx, where ``scaled`` holds N = I − D⁻¹A, and ``pushed`` is D⁻¹b.

    Blocks have one column, or a whole number of vector registers.
    """
    n, width = guess.shape
    for step in range(n):
        row = step if forward else n - 1 - step
        if width == 1:
            total = pushed[row, 0]
            for at in range(start[row], start[row + 1]):
                total += scaled[at] * guess[columns[at], 0]
            guess[row, 0] = total
        else:
            for column in range(width):
                guess[row, column] = pushed[row, column]
            for at in range(start[row], start[row + 1]):
                add_row(guess, row, scaled[at], guess, columns[at])
