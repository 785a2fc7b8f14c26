"""Sharing amounts out among classes, and counting sorted numbers into them."""

import numpy as np

from baranov.arrays import Array
from baranov.compiled import kernel
from baranov.numerics.vectors import WIDTH, any_of, filled, load, read, store, where, write


@kernel
def share_out(amounts: Array, keys: Array, totals: Array) -> None:
    """Fill `totals` with the product of `keys`, `(class, row)`, and `amounts`, `(row, lane)`.

    Unlike a matrix product, it rounds alike in every lane.
    """
    stop, held = totals.shape[1], np.empty((len(amounts), WIDTH))
    for lane in range(0, stop, WIDTH):
        for row in range(len(held)):
            write(held, row, 0, load(amounts, row, lane, stop))
        for place in range(len(totals)):
            total = filled(0.0)
            for row in range(len(held)):
                total += read(held, row, 0) * keys[place, row]
            store(totals, place, lane, stop, total)


@kernel
def count_into(ordered: Array, amounts: Array, counts: Array) -> None:
    """Fill `counts`, `(class, lane)`, where each class covers its share of the lane's `amounts`.

    `ordered` has a row of rising numbers from 0 to 1 for each replicate, and lanes take the rows in
    turn. A lane with no amounts gets no counts.
    """
    (classes, lanes), (replicates, size) = counts.shape, ordered.shape
    period, ranked = replicates * -(-8 * WIDTH // replicates), np.empty((size, WIDTH))
    for first in range(0, min(period, lanes), WIDTH):
        for i in range(WIDTH):
            own = ordered[(first + i) % replicates]
            for rank in range(size):
                ranked[rank, i] = own[rank]
        for lane in range(first, lanes, period):
            stop, total = min(lane - first + period, lanes), filled(0.0)
            for row in range(classes):
                total += load(amounts, row, lane, stop)
            so_far = before = filled(0.0)
            passed = 0  # The ranks that every lane has counted.
            for row in range(classes):
                so_far += load(amounts, row, lane, stop)
                share = so_far / total
                for rank in range(passed, size):
                    if any_of(~(read(ranked, rank, 0) < share)):
                        break
                    passed += 1
                counted = filled(float(passed))
                for rank in range(passed, size):
                    below = read(ranked, rank, 0) < share
                    if not any_of(below):
                        break
                    counted = where(below, counted + 1.0, counted)
                store(counts, row, lane, stop, counted - before)
                before = counted
