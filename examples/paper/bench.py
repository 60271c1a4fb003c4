"""Runs the program for one experiment, and writes that experiment's tables and pictures."""

import json
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from .shapes import Floats


@dataclass(frozen=True)
class Result:
    u: Floats
    sweeps: float
    residual: float
    seconds: float

    def l1(self, exact: Floats) -> float:
        """The mean over all nodes, those of the boundary too, as in the paper."""
        return float(np.mean(np.abs(self.u - exact)))

    def mean_square(self, exact: Floats) -> float:
        return float(np.mean((self.u - exact) ** 2))


class Bench:
    def __init__(self, program: str, threads: int, out: Path, name: str) -> None:
        self._command = [program, "solve", "--threads", str(threads)]
        self._out = out
        self._name = name
        self._text = ""
        self._files: list[Path] = []
        self._write(f"# {name}\n")

    def solve(self, equation: str, **options: str | float | Floats) -> Result:
        """The options are those of `inward solve`. An array is passed as a file."""
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            command = [*self._command, "--equation", equation]
            for key, value in options.items():
                if isinstance(value, np.ndarray):
                    np.save(folder / f"{key}.npy", value)
                    value = str(folder / f"{key}.npy")
                command.append(f"--{key.replace('_', '-')}={value}")
            outputs = ["--out", str(folder / "u.npy"), "--report", str(folder / "report.json")]
            run = subprocess.run(command + outputs, capture_output=True, text=True, check=False)
            if run.returncode != 0:
                raise SystemExit(f"{' '.join(command)}\nended with status {run.returncode}:\n{run.stderr}")
            report = json.loads((folder / "report.json").read_text())
            u = np.load(folder / "u.npy")
        return Result(u, report["sweeps"], report["residual"], report["timings"]["total"])

    def table(self, caption: str, *columns: str) -> None:
        self._write(f"\n{caption}\n\n")
        self.row(columns)
        self.row(["---"] * len(columns))

    def row(self, cells: Sequence[object]) -> None:
        self._write("| " + " | ".join(map(str, cells)) + " |\n")

    def picture(self, figure: Figure, suffix: str = "") -> None:
        path = self._out / f"{self._name}{suffix}.png"
        figure.savefig(path, dpi=110)
        self._files.append(path)

    def finish(self) -> None:
        path = self._out / f"{self._name}.md"
        pictures = "".join(f"\n![]({picture.name})\n" for picture in self._files)
        path.write_text(self._text + pictures, encoding="utf-8")
        print("\nWrote", *(f"\n  {file}" for file in [path, *self._files]), "\n", flush=True)

    def _write(self, text: str) -> None:
        self._text += text
        print(text, end="", flush=True)


def scientific(value: float) -> str:
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{mantissa}e{int(exponent)}"
