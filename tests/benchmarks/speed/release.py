"""inward beside its own release 1."""

import os
from pathlib import Path

from . import problems
from .problems import affine, eikonal_cloud, ellipse, tukey_cloud, tukey_grid
from .program import Flags, Program, Result, duration, head, row, times

DISC = f"0.48-{problems.radius(2)}"
QUICKER = {
    "eikonal, a disc, 2048²": {"equation": "eikonal", "grid": "2048x2048", "domain": DISC, "exact": DISC},
    "curvature, 768²": ellipse("curvature", 768),
    "affine, 768²": affine("affine", 768),
    "curvature, 2048²": ellipse("curvature", 2048),
    "affine, 2048²": affine("affine", 2048),
    "curvature, 72³": ellipse("curvature", 72, 3),
    "affine, 72³": ellipse("affine", 72, 3),
    "curvature, 128³": ellipse("curvature", 128, 3),
    "affine, 128³": ellipse("affine", 128, 3),
    "tukey, 640²": tukey_grid("tukey", 640),
    "tukey, 2048²": tukey_grid("tukey", 2048),
}


def in_turns(programs: list[Program], flags: list[Flags]) -> list[Result]:
    """The quickest of each, over as many turns as fit in four seconds, and at most five."""
    turns: list[list[Result]] = []
    while len(turns) < 5 and sum(result.seconds for turn in turns for result in turn) < 4:
        turns.append([program.once(own) for program, own in zip(programs, flags, strict=True)])
    return [min(results, key=lambda result: result.seconds) for results in zip(*turns, strict=True)]


def cell(result: Result) -> str:
    return duration(result.seconds) + (f", {result.error:.1e}" if result.error >= 0 else "")


def release(program: Program) -> None:
    old = Program(Path(os.environ["INWARD_RELEASE_BUILD"]), program.folder)
    head("Release 1: time, mean error", "problem", "release 1", "now", "faster")
    same_scheme = {
        "eikonal-classic, 512²": ellipse("eikonal-classic", 512),
        "affine-classic, 256²": affine("affine-classic", 256),
        "tukey-classic, 128²": tukey_grid("tukey-classic", 128),
        "eikonal, 30000 points in 3-D": eikonal_cloud("eikonal", 30000, 3),
        "tukey, 30000 points": tukey_cloud("tukey", 30000, 2),
        "eikonal-classic, 4000 points, by jacobi": eikonal_cloud("eikonal-classic", 4000, 2)
        | {"solver": "jacobi"},
    }
    for name, flags in (QUICKER | same_scheme).items():
        before, now = in_turns([old, program], [flags, flags])
        row(name, cell(before), cell(now), times(before.seconds / now.seconds))
