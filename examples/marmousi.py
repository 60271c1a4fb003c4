"""First arrivals in the Marmousi2 model: wavefronts from a shot at the sea's surface, and rays to receivers.

pip install . matplotlib
python examples/marmousi.py [FIGURE]

The model is by Martin, Wiley and Marfurt (2006), under CC BY 4.0: see data/marmousi2.LICENSE.txt.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import inward

# |∇u| = 1 / speed. Axis 0 is depth, so a point is (depth, offset), in km. Node i is at (i + 1/2) h.
speed = np.load(Path(__file__).parent / "data" / "marmousi2.npy")
h = 0.0125
depth, offset = ((np.arange(count) + 0.5) * h for count in speed.shape)
shot = (0.0, 8.5)
receivers = [(0.0, x) for x in range(1, 17)] + [(3.45, x) for x in np.arange(0.5, 17, 2)]

arrivals = inward.distance(speed=speed, spacing=h, sources=[shot], targets=receivers, order=2)
print(f"The last arrival is at {arrivals.u.max():.3f} s.")

figure, axes = plt.subplots(figsize=(13, 3.3), layout="constrained")
model = axes.pcolormesh(offset, depth, speed, cmap="YlGnBu", rasterized=True)
axes.contour(offset, depth, arrivals.u, levels=np.arange(0.2, 5, 0.2), colors="black", linewidths=0.6)
for ray in arrivals.paths:
    axes.plot(ray[:, 1], ray[:, 0], color="orangered", linewidth=0.9)
axes.plot(shot[1], shot[0], "*", color="white", markeredgecolor="black", markersize=15, clip_on=False)
axes.set(xlabel="km", ylabel="depth (km)", aspect="equal")
axes.set_title("Marmousi2: wavefronts every 0.2 s, and rays", pad=12)
axes.invert_yaxis()
figure.colorbar(model, label="speed (km/s)", shrink=0.8, pad=0.01)
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "marmousi.png", dpi=90)
