import argparse
from pathlib import Path

from . import curvature, eikonal, tukey
from .bench import Bench

OUT = Path(__file__).resolve().parents[2] / "out" / "paper"

EXPERIMENTS = {
    "eikonal-clouds": eikonal.on_clouds,
    "affine-flow": curvature.affine_flow,
    "mean-curvature": curvature.mean_curvature,
    "tukey-grids": tukey.on_grids,
    "hole": tukey.beside_eikonal,
    "tukey-clouds": tukey.on_clouds,
}


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="examples/experiments",
        description="Runs the paper's experiments, and writes NAME.md and the pictures of each.",
        epilog="experiments:\n" + "\n".join(f"  {name:16}{run.__doc__}" for name, run in EXPERIMENTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="default: all")
    parser.add_argument("--out", type=Path, default=OUT, metavar="FOLDER", help="default: out/paper")
    parser.add_argument("--threads", type=int, default=0, metavar="N", help="default: every core")
    parser.add_argument("--list", action="store_true", help=argparse.SUPPRESS)
    parser.add_argument("--program", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    for name in arguments.names:
        if name not in EXPERIMENTS:
            parser.error(f"there is no experiment '{name}'; there are {', '.join(EXPERIMENTS)}")
    if arguments.list:
        return
    try:
        arguments.out.mkdir(parents=True, exist_ok=True)
        for name in arguments.names or EXPERIMENTS:
            bench = Bench(arguments.program, arguments.threads, arguments.out, name)
            EXPERIMENTS[name](bench)
            bench.finish()
    except OSError as error:
        raise SystemExit(f"examples/experiments: {error}") from None


main()
