"""Counting sorted numbers into classes."""

from baranov.arrays import Array
from baranov.compiled import kernel


@kernel
def count_into(ordered: Array, amounts: Array, counts: Array) -> None:
    """Fill `counts`, `(class, lane)`, where each class covers its share of the lane's `amounts`.

    `ordered` has a row of rising numbers from 0 to 1 for each replicate, and lanes take the rows in
    turn. A lane with no amounts gets no counts.
    """
    classes, lanes = counts.shape
    for lane in range(lanes):
        own, total = ordered[lane % len(ordered)], 0.0
        for row in range(classes):
            total += amounts[row, lane]
        so_far, counted = 0.0, 0
        for row in range(classes):
            so_far += amounts[row, lane]
            share, before = so_far / total, counted
            while counted < len(own) and own[counted] < share:
                counted += 1
            counts[row, lane] = counted - before
