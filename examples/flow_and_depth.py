"""Curve shortening of a triangle, checked against the area law, and the depth of Old Faithful's eruptions.

pip install . matplotlib
python examples/flow_and_depth.py [FIGURE]
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import inward

figure, (flow, law, geyser) = plt.subplots(1, 3, figsize=(13, 4), layout="constrained")

# |∇u| κ = 1. The curve {u = t} is the boundary after it has moved by its curvature for the time t.
# Nodes are at the centres of cells, and axis 0 is x. A level function places the boundary between them.
n = 128
centres = (np.arange(n) + 0.5) / n
x, y = np.meshgrid(centres, centres, indexing="ij")
triangle = np.minimum.reduce([y - 0.1, 4 * (x - 0.1) - (y - 0.1), 4 * (0.9 - x) - 3 * (y - 0.1)])
u = inward.solve("curvature", domain=triangle, spacing=1 / n).u

colours = flow.pcolormesh(x, y, np.ma.masked_where(triangle <= 0, u), rasterized=True)
flow.contour(x, y, u, levels=np.linspace(0, u.max(), 10)[1:-1], colors="white", linewidths=0.7)
flow.set(title="Curve shortening", xlabel="x", ylabel="y", aspect="equal")
figure.colorbar(colours, label="arrival time u")

# Any convex curve loses area at the rate 2π.
first_area = 0.8 * 0.8 / 2
lifetime = first_area / (2 * np.pi)
times = np.linspace(0, lifetime, 15)
law.plot(times, first_area - 2 * np.pi * times, color="grey", label="A − 2πt")
law.plot(times, [np.mean(u > t) for t in times], "o", label="computed")
law.set(title="The area law", xlabel="t", ylabel="area of {u > t}")
law.legend()
print(f"The triangle vanishes at t = {u.max():.5f}; the exact time is {lifetime:.5f}.")

# The depths come back in the order of the rows.
rows = np.genfromtxt(Path(__file__).parent / "data" / "faithful.csv", delimiter=",", names=True)
depths = inward.depth(rows)
deepest = rows[np.argmax(depths.halfspace_depth)]
dots = geyser.scatter(rows["eruptions"], rows["waiting"], c=depths.halfspace_depth, s=16)
geyser.plot(deepest["eruptions"], deepest["waiting"], "r*", markersize=13, label="deepest")
geyser.set(title="Old Faithful", xlabel="eruption (minutes)", ylabel="wait (minutes)")
geyser.legend()
figure.colorbar(dots, label="half-space depth")

figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "flow_and_depth.png", dpi=110)
