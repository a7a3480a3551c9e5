"""Writes the synthetic tables of this folder."""

import numpy as np

random = np.random.default_rng(1)


def save(name: str, **columns: np.ndarray) -> None:
    cells = np.column_stack(list(columns.values())).round(2) + 0.0
    np.savetxt(name + ".csv", cells, fmt="%g", delimiter=",", header=",".join(columns), comments="")


n = 60
sun, rain, wind, nitrogen, potash = random.normal(5, 1, (5, n))
heat = 0.7 * sun + random.normal(1.5, 0.7, n)
plots = {"sun": sun, "heat": heat, "rain": rain, "wind": wind, "nitrogen": nitrogen, "potash": potash}
save("crops", **plots, harvest=3 + 2 * sun + rain + 0.6 * nitrogen - 0.8 * wind + random.normal(0, 1.5, n))
save("blight", **plots, blight=random.logistic(size=n) < 1.5 * rain - sun - 0.5 * wind)

t = np.arange(80)
noise = random.normal(0, 0.5, (3, len(t)))
bends = np.interp(t, [0, 25, 55, 79], [0, 4, 1, 3])
save("series", steps=np.repeat([1, 4, 2, 3], 20) + noise[0], bends=bends + noise[1], growth=t**0.5 / 2 + noise[2])

dyes = np.array([[9, 6, 2, 0, 0], [0, 0, 3, 8, 5]])
mixed = np.maximum(random.normal(0.4, 0.5, (30, 2)), 0) @ dyes + random.normal(0, 0.4, (30, 5))
save("dyes", **dict(zip(["violet", "blue", "green", "yellow", "red"], np.maximum(mixed, 0).T)))
