"""The files that the recorded problems read. They need no libm, so they are the same on every machine."""

import random
from pathlib import Path

import numpy as np
from PIL import Image

HORSE = Path(__file__).resolve().parents[2] / "examples" / "data" / "horse.png"


def uniform(seed, *shape):
    """Python promises the sequence of `random()` for a seed, and NumPy does not promise its own."""
    stream = random.Random(seed)
    return np.array([stream.random() for _ in range(np.prod(shape))]).reshape(shape)


def squared_radius(coordinates):
    return sum((x - 0.5) * (x - 0.5) for x in coordinates)


def arrays():
    made = {}
    for shape in ((24, 21), (10, 9, 8)):
        rank = len(shape)
        position = np.meshgrid(*((np.arange(n) + 0.5) / n for n in shape), indexing="ij")
        made[f"level{rank}"] = 0.21 - squared_radius(position)
        made[f"source{rank}"] = 0.5 + uniform(rank, *shape)
        made[f"point{rank}"] = np.ones(shape)
        made[f"point{rank}"][(3,) * rank] = 0
    made["edge2"] = 0.01 * uniform(4, 24, 21)
    made["mask2"] = made["level2"] > 0
    for dimension, count in ((1, 60), (2, 300), (3, 300), (5, 200), (8, 150)):
        points = made[f"cloud{dimension}"] = uniform(10 + dimension, count, dimension)
        made[f"inner{dimension}"] = dimension / 14 - squared_radius(points.T)
    made["large-cloud2"] = uniform(20, 3000, 2)
    made["ties2"] = np.floor(8 * uniform(21, 150, 2))
    made["masses"] = 0.5 + uniform(22, 300)
    return made


def write_inputs(folder):
    made = arrays()
    for name, array in made.items():
        np.save(folder / f"{name}.npy", array)
    points = made["cloud2"]
    near = np.abs(points[:, None] - points).max(axis=2) < 0.16
    np.savetxt(folder / "edges.csv", np.argwhere(np.triu(near, 1)), fmt="%d", delimiter=",")
    Image.fromarray(np.asarray(Image.open(HORSE).convert("L"))[::6, ::6]).save(folder / "horse.png")
