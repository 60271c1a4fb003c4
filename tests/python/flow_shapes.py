"""Shapes for the tests and the benchmark of `flow`, and front tracking as a reference."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Curve = NDArray[np.complex128]


def nodes(*shape: int) -> Array:
    """The coordinates of a grid on the unit box."""
    return np.array(np.meshgrid(*[(np.arange(n) + 0.5) / n for n in shape], indexing="ij"))


def petal_radius(angle: Array) -> Array:
    return 0.3 + 0.1 * np.cos(5 * angle)


def petals(n: int) -> Array:
    x, y = nodes(n, n) - 0.5
    level: Array = petal_radius(np.arctan2(y, x)) - np.hypot(x, y)
    return level


def tracked_petals(time: float, count: int = 640, steps: int = 4000) -> Curve:
    """Curve shortening of the graph r(angle), by Fourier derivatives and Runge-Kutta steps of order 4."""
    angle = np.arange(count // 5) * 2 * np.pi / count
    k = 5j * np.arange(count // 10 + 1)

    def rate(r: Array) -> Array:
        first, second = np.fft.irfft(np.fft.rfft(r) * np.array([k, k * k]))
        speed: Array = (r * second - 2 * first**2 - r**2) / (r * (r**2 + first**2))
        return speed

    r, dt = petal_radius(angle), time / steps
    for _ in range(steps):
        a = rate(r)
        b = rate(r + dt / 2 * a)
        c = rate(r + dt / 2 * b)
        r = r + dt / 6 * (a + 2 * b + 2 * c + rate(r + dt * c))
    fine = np.tile(np.fft.irfft(np.fft.rfft(r), 16 * len(r)) * 16, 5)
    curve: Curve = 0.5 + 0.5j + fine * np.exp(2j * np.pi * np.arange(len(fine) + 1)[:-1] / len(fine))
    return np.append(curve, curve[0])


def crossings(level: Array) -> Curve:
    """Where a function's linear interpolant is 0 on the lines of a grid on the unit square."""
    x, y = nodes(*level.shape)
    found = []
    for z, u in ((x + 1j * y, level), ((x + 1j * y).T, level.T)):
        crosses = (u[:-1] > 0) != (u[1:] > 0)
        a, b = u[:-1][crosses], u[1:][crosses]
        found.append((z[1:][crosses] * a - z[:-1][crosses] * b) / (a - b))
    return np.concatenate(found)


def gaps(points: Curve, polyline: Curve) -> Array:
    """The distance of each point from the polyline."""
    start, step = polyline[:-1], np.diff(polyline) + 1e-300
    found = []
    for chunk in np.array_split(points, len(points) // 200 + 1):
        z = chunk[:, None] - start
        found.append(np.abs(z - np.clip((z / step).real, 0, 1) * step).min(axis=1))
    return np.concatenate(found)


def spiral(n: int) -> Array:
    """Two and a half turns of a strip with round ends, as wide as its gaps."""
    x, y = nodes(n, n) - 0.5
    z, pitch, first, last = x + 1j * y, 0.12, 0.5 * np.pi, 5.5 * np.pi
    distance = np.full(z.shape, np.inf)
    for turn in range(4):
        angle = np.clip(np.angle(z) + 2 * np.pi * turn, first, last)
        distance = np.minimum(distance, np.abs(z - (0.05 + pitch * angle / (2 * np.pi)) * np.exp(1j * angle)))
    return pitch / 4 - distance


def dumbbell_profile(x: Array) -> Array:
    """The squared radius of a dumbbell about the x axis."""
    return 0.02 + 0.7 * x**2 - x**4


def tracked_dumbbell(times: list[float], count: int = 400) -> list[tuple[float, float]]:
    """The radii of the neck and of the bulb, by mean curvature flow of the profile in Euler steps."""
    end = np.sqrt((0.7 + np.sqrt(0.57)) / 2)
    x = end * np.sin(np.linspace(0, np.pi / 2, 20 * count))
    z, now, radii = x + 1j * np.sqrt(np.maximum(dumbbell_profile(x), 0)), 0.0, []
    for time in times:
        while now < time:
            arc = np.append(0, np.cumsum(np.abs(np.diff(z))))
            if len(z) != count or np.ptp(np.diff(arc)) > 0.3 * arc[1]:
                even = np.linspace(0, arc[-1], count)
                z = np.interp(even, arc, z.real) + 1j * np.interp(even, arc, z.imag)
            chord = np.diff(np.concatenate([[-z[1].conj()], z, [z[-2].conj()]]))
            unit, length = chord / np.abs(chord), np.abs(chord)
            velocity = 2 * np.diff(unit) / (length[1:] + length[:-1])
            outward = 1j * (unit[1:] + unit[:-1]) / np.abs(unit[1:] + unit[:-1])
            velocity[:-1] -= outward[:-1] * outward[:-1].imag / z[:-1].imag
            velocity[-1] *= 2
            dt = min(0.2 * length.min() ** 2, time - now)
            z, now = z + dt * velocity, now + dt
        radii.append((z[0].imag, z.imag.max()))
    return radii
