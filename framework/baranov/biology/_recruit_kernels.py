"""Spawning biomass and catch for each recruit, compiled."""

from baranov.arrays import Array
from baranov.compiled import decay, kernel
from baranov.numerics.vectors import WIDTH, filled, load, store


@kernel
def totals(
    mortality: Array,
    selectivity: Array,
    weight: Array,
    fecundity: Array,
    rate: Array,
    shares: Array,
    time: float,
    plus_group: bool,
    found: Array,
) -> None:
    """Fill the two rows of `found`. `shares` is the recruits of each sex."""
    stop, each_sex = found.shape[1], len(mortality) // len(shares)
    for lane in range(0, stop, WIDTH):
        f, spawners, caught = load(rate, 0, lane, stop), filled(0.0), filled(0.0)
        for sex in range(len(shares)):
            n, oldest = filled(shares[sex]), (sex + 1) * each_sex - 1
            for age in range(sex * each_sex, oldest + 1):
                u = load(selectivity, age, lane, stop) * f
                z = load(mortality, age, lane, stop) + u + 1e-30
                alive, dead = decay(z)
                if plus_group and age == oldest:
                    n = n / dead
                spawning = n * decay(time * z)[0] if time else n
                spawners += spawning * load(fecundity, age, lane, stop)
                caught += n * load(weight, age, lane, stop) * u * dead / z
                n = n * alive
        store(found, 0, lane, stop, spawners)
        store(found, 1, lane, stop, caught)
