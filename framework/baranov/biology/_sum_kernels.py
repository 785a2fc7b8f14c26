"""Compiled sums over ages. They add from the youngest age up, whatever the number of lanes."""

from baranov.arrays import Array
from baranov.compiled import kernel


@kernel
def weighted_sum(numbers: Array, weight: Array, total: Array) -> None:
    """Add to `total`. `weight` has one column, or one for each lane."""
    ages, done = len(numbers), 0
    if weight.shape[1] > 1:
        for age in range(ages):
            for i in range(len(total)):
                total[i] += numbers[age, i] * weight[age, i]
        return
    while done + 4 <= ages:
        n0, n1, n2, n3 = numbers[done], numbers[done + 1], numbers[done + 2], numbers[done + 3]
        w = weight[done:, 0]
        w0, w1, w2, w3 = w[0], w[1], w[2], w[3]
        for i in range(len(total)):
            total[i] = total[i] + n0[i] * w0 + n1[i] * w1 + n2[i] * w2 + n3[i] * w3
        done += 4
    for age in range(done, ages):
        shared = weight[age, 0]
        for i in range(len(total)):
            total[i] += numbers[age, i] * shared
