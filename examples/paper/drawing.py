"""Panels of fields on grids and on clouds."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from .shapes import Floats

LEVELS = 10


class Panels:
    """Filled row by row. Each has its own colour scale, from 0 to `top` or to its largest value."""

    def __init__(self, title: str, rows: int, columns: int) -> None:
        self.figure = Figure(figsize=(3.7 * columns, 3.2 * rows + 0.4), layout="constrained")
        self.figure.suptitle(title)
        self._shape = (rows, columns)
        self._count = 0

    def field(
        self, title: str, u: Floats, top: float | None = None, lines: bool = True, width: float = 1
    ) -> Axes:
        axes = self._next(title, width)
        top = top or float(u.max())
        self._scale(axes, axes.imshow(u.T, origin="lower", extent=(0, width, 0, 1), vmin=0, vmax=top))
        if lines:
            x, y = ((np.arange(count) + 0.5) / count for count in u.shape)
            levels = (np.arange(LEVELS) + 0.5) * top / LEVELS
            axes.contour(width * x, y, u.T, levels, colors="white", linewidths=0.6)
        return axes

    def cloud(self, title: str, points: Floats, u: Floats, top: float | None = None, tilt: float = 0) -> None:
        """In 3-D it shows, from above, the half below the plane z = 0.5 + tilt (x + y - 1)."""
        axes = self._next(title, 1)
        size = 45000 / len(points)
        top = top or float(u.max())
        if points.shape[1] == 3:
            size = 15000 / len(points) ** (2 / 3)
            height = points[:, 2] - 0.5 - tilt * (points[:, 0] + points[:, 1] - 1)
            rising = np.argsort(height)
            shown = rising[height[rising] < 0]
            points, u = points[shown], u[shown]
        self._scale(axes, axes.scatter(points[:, 0], points[:, 1], size, u, vmin=0, vmax=top, linewidths=0))

    def _next(self, title: str, width: float) -> Axes:
        self._count += 1
        axes = self.figure.add_subplot(*self._shape, self._count)
        axes.set(title=title, xlim=(0, width), ylim=(0, 1), aspect="equal", xlabel="x", ylabel="y")
        return axes

    def _scale(self, axes: Axes, colours: ScalarMappable) -> None:
        self.figure.colorbar(colours, cax=axes.inset_axes((1.04, 0, 0.05, 1)))
