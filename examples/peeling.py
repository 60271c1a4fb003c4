"""Convex hull peeling of a sample, beside its limit |∇u|³ κ = density² (Calder and Smart, 2020).

pip install . matplotlib
python examples/peeling.py [FIGURE]

plugins/peeling.cpp is the same equation as a compiled law.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

import inward

Array = NDArray[np.float64]


def density(x: Array, y: Array) -> Array:
    """Two clusters on an even background, in the unit square. It is at most 1."""
    bumps = (
        np.exp(-((x - 0.3) ** 2 + (y - 0.35) ** 2) / 0.02),
        np.exp(-((x - 0.7) ** 2 + (y - 0.7) ** 2) / 0.01),
    )
    return np.asarray(0.1 + 0.9 * np.maximum(*bumps))


def hull(points: Array) -> list[int]:
    """The rows of the vertices, in turn. The points are sorted."""
    rows = points.tolist()

    def side(order: range) -> list[int]:
        chain: list[int] = []
        for new in order:
            x, y = rows[new]
            while len(chain) > 1:
                (ax, ay), (bx, by) = rows[chain[-2]], rows[chain[-1]]
                if (bx - ax) * (y - ay) > (by - ay) * (x - ax):
                    break
                chain.pop()
            chain.append(new)
        return chain[:-1]

    return side(range(len(rows))) + side(range(len(rows))[::-1])


random = np.random.default_rng(1)
sample = random.random((30000, 2))
sample = np.unique(sample[random.random(len(sample)) < density(*sample.T)], axis=0)
layers, left = [], sample
while len(left) > 2:
    vertices = hull(left)
    layers.append(left[vertices])
    left = np.delete(left, vertices, axis=0)

size = 128
axis = (np.arange(size) + 0.5) / size
rho = density(*np.meshgrid(axis, axis, indexing="ij"))
u = inward.solve("front:speed=cbrt(kappa/rho^2)", grid=(size, size), rho=rho / rho.mean()).u
# The layer of a point tends to this. The constant 4/3 is their conjecture.
predicted = 4 / 3 * len(sample) ** (2 / 3) * u
print(f"{len(sample)} points have {len(layers)} layers, and the PDE gives {predicted.max():.0f}.")

figure, (real, limit) = plt.subplots(1, 2, figsize=(9, 4.6), layout="constrained")
shown = np.arange(5, len(layers), 15)
for axes, title in (
    (real, f"every 15th layer of {len(sample)} points"),
    (limit, "the same levels of the PDE"),
):
    axes.plot(*sample.T, ".", color="0.75", markersize=1.5, zorder=0)
    axes.set(xlim=(0, 1), ylim=(0, 1), aspect="equal", title=title)
for layer in shown:
    real.fill(*layers[layer - 1].T, fill=False, edgecolor="tab:blue")
limit.contour(axis, axis, predicted.T, levels=shown, colors="tab:red", linewidths=1)
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "peeling.png", dpi=90)
