"""The deepest images of each class, by the paper's recipe and by the default. Run examples/images."""

import argparse
import gzip
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Rows = NDArray[np.intp]

SIDE = 28
SHOWN = 16
# The boundary of Calder, Park and Slepcev, and the paper's neighbours.
DETECT = ["--detect-boundary", "0.1", "--detect-neighbours", "200"]
GRAPH = ["--neighborhood", "knn:k=30"]
# In 784 dimensions nearly every neighbour is behind every direction: with no margin, u rises without end.
MARGIN = ["--stencil", "wide:margin=0.7"]
AS_PRINTED = "Tukey, paper, no margin"
NOT_CONVERGED = 3
FASHION_CLASSES = [
    "T-shirt",
    "trouser",
    "pullover",
    "dress",
    "coat",
    "sandal",
    "shirt",
    "sneaker",
    "bag",
    "boot",
]


def read_idx(folder: Path, kind: str, header: int) -> Floats:
    found = sorted(path for path in folder.glob(f"train-{kind}*") if path.is_file())
    if not found:
        raise SystemExit(f"{folder} has no file train-{kind}-idx*")
    data = found[0].read_bytes()
    data = gzip.decompress(data) if found[0].suffix == ".gz" else data
    return np.frombuffer(data, np.uint8, offset=header).astype(np.float64)


def read_classes(path: Path, most: int) -> list[Floats]:
    """From a folder of IDX files, or from a CSV file with the pixels and then the label on each row."""
    if not path.exists():
        raise SystemExit(f"{path} does not exist")
    if path.is_dir():
        images, labels = read_idx(path, "images", 16).reshape(-1, SIDE * SIDE), read_idx(path, "labels", 8)
    else:
        table = np.loadtxt(path, delimiter=",")
        images, labels = table[:, :-1], table[:, -1]
    if images.shape[1] != SIDE * SIDE or set(labels) != set(range(10)):
        raise SystemExit(f"{path} must have {SIDE * SIDE} pixels and then a label from 0 to 9 for each image")
    return [images[labels == label][:most] for label in range(10)]


def choose(program: str, images: Floats, seconds: dict[str, float]) -> dict[str, Rows]:
    """The images that each method shows, if it finds a solution. Ties are broken at random."""
    scores: dict[str, Floats] = {}
    with tempfile.TemporaryDirectory() as folder:
        data, inside, out = (Path(folder) / name for name in ("images.npy", "inside.npy", "out.npy"))

        def run(method: str, *arguments: str | Path) -> None:
            start = time.perf_counter()
            done = subprocess.run(
                [program, *arguments, "--out", out], capture_output=True, text=True, check=False
            )
            seconds[method] = seconds.get(method, 0) + time.perf_counter() - start
            if done.returncode == 0:
                scores[method] = np.load(out).reshape(len(images), -1)[:, 0]
            elif (method, done.returncode) != (AS_PRINTED, NOT_CONVERGED):
                raise SystemExit(done.stderr)

        np.save(data, images)
        run("Tukey, default", "depth", data)
        run("eikonal", "solve", "--points", data, "--equation", "eikonal-classic", *GRAPH, *MARGIN, *DETECT)
        np.save(inside, scores["eikonal"] > 0)
        tukey = ["--equation", "tukey-classic", "--integral", "monte-carlo", *GRAPH]
        run("Tukey, paper", "solve", "--points", data, "--domain", inside, *tukey, *MARGIN)
        run(AS_PRINTED, "solve", "--points", data, "--domain", inside, *tukey, "--max-sweeps", "100")
    scores["boundary"] = (scores["eikonal"] == 0).astype(np.float64)
    scores["random"] = np.zeros(len(images))
    scores["nearest the mean"] = -np.linalg.norm(images - images.mean(axis=0), axis=1)
    shuffled = np.random.default_rng(0).permutation(len(images))
    return {
        method: shuffled[np.argsort(-score[shuffled], kind="stable")[:SHOWN]]
        for method, score in scores.items()
    }


def mean_distance(images: Floats) -> float:
    squares = (images**2).sum(axis=1)
    distances = np.sqrt(np.maximum(squares[:, None] + squares[None, :] - 2 * images @ images.T, 0))
    return float(distances.sum()) / (len(images) * (len(images) - 1))


def draw(
    path: Path, title: str, names: list[str], panels: dict[str, list[Floats]], ratios: dict[str, float]
) -> None:
    figure = Figure(figsize=(16, 7.6), layout="constrained")
    figure.suptitle(
        f"{title}. In brackets: the mean distance among the {SHOWN} images, over that in their class"
    )
    for place, (method, classes) in enumerate(panels.items(), start=1):
        axes = figure.add_subplot(2, 3, place)
        axes.imshow(
            np.vstack([np.hstack(list(shown.reshape(-1, SIDE, SIDE))) for shown in classes]), cmap="gray"
        )
        axes.set_title(f"{method} ({ratios[method]:.2f})")
        axes.set_xticks([])
        axes.set_yticks(SIDE * (np.arange(len(names)) + 0.5), names)
    figure.savefig(path, dpi=100)


def experiment(program: str, title: str, names: list[str], classes: list[Floats], out: Path) -> None:
    panels: dict[str, list[Floats]] = {}
    shares: dict[str, list[float]] = {}
    seconds: dict[str, float] = {}
    for name, images in zip(names, classes, strict=True):
        print(f"{title}: {name}, {len(images)} images", flush=True)
        whole = mean_distance(images)
        for method, rows in choose(program, images, seconds).items():
            panels.setdefault(method, []).append(images[rows])
            shares.setdefault(method, []).append(mean_distance(images[rows]) / whole)
    panels.pop(AS_PRINTED, None)
    solved = shares.pop(AS_PRINTED, [])
    ratios = {method: float(np.mean(values)) for method, values in shares.items()}
    lines = [f"| {title} | distance ratio | seconds a class |", "| --- | --- | --- |"]
    for method, ratio in ratios.items():
        taken = f"{seconds[method] / len(classes):.1f}" if method in seconds else ""
        lines.append(f"| {method} | {ratio:.3f} | {taken} |")
    outcome = f"; {np.mean(solved):.3f} on the others" if solved else ""
    lines.append(f"| {AS_PRINTED} | no solution in {len(classes) - len(solved)} classes{outcome} | |")
    picture = out / f"{title.lower()}.png"
    picture.with_suffix(".md").write_text("\n".join(lines) + "\n")
    draw(picture, title, names, panels, ratios)
    print("", *lines, f"\nwrote {picture}\n", sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the inward program")
    parser.add_argument("--out", type=Path, required=True, help="the folder for pictures and tables")
    parser.add_argument("--fashion", type=Path, default=Path("/usr/share/datasets/fashion-mnist"))
    parser.add_argument("--mnist", type=Path, required=True, help="a folder of IDX files, or a CSV file")
    parser.add_argument("--only", choices=["fashion", "mnist"])
    parser.add_argument("--per-class", type=int, default=4000)
    options = parser.parse_args()
    if options.per_class < 10 * SHOWN:
        parser.error(f"--per-class must be at least {10 * SHOWN}, for {SHOWN} boundary images")
    options.out.mkdir(parents=True, exist_ok=True)
    if options.only != "mnist":
        classes = read_classes(options.fashion, options.per_class)
        experiment(options.program, "Fashion-MNIST", FASHION_CLASSES, classes, options.out)
    if options.only != "fashion":
        classes = read_classes(options.mnist, options.per_class)
        experiment(options.program, "MNIST", list("0123456789"), classes, options.out)


if __name__ == "__main__":
    main()
