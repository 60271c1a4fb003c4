"""Runs inward, and prints tables."""

import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

Flags = dict[str, Any]


@dataclass
class Result:
    seconds: float
    error: float
    report: dict[str, Any]


@dataclass
class Program:
    build: Path
    folder: Path

    def once(self, flags: Flags, simd: str = "") -> Result:
        """The time is all of the solve but writing files and comparing with --exact."""
        report = self.folder / "report.json"
        command = [str(self.build / "bin/inward"), "solve", "--report", str(report)]
        for key, value in flags.items():
            if isinstance(value, np.ndarray):
                np.save(self.folder / f"{key}.npy", value)
            command += [
                f"--{key}",
                str(self.folder / f"{key}.npy" if isinstance(value, np.ndarray) else value),
            ]
        done = subprocess.run(
            command, capture_output=True, text=True, env=os.environ | {"INWARD_SIMD": simd}, check=False
        )
        if done.returncode != 0:
            raise RuntimeError(done.stderr)
        found = json.loads(report.read_text())
        seconds = found["timings"]["total"] - found["timings"]["output"]
        return Result(seconds, (found.get("errors") or {}).get("l1", float("nan")), found)

    def best(self, flags: Flags, simd: str = "") -> Result:
        """The quickest of up to seven runs within two seconds."""
        results = [self.once(flags, simd)]
        while len(results) < 7 and sum(result.seconds for result in results) < 2:
            results.append(self.once(flags, simd))
        return min(results, key=lambda result: result.seconds)


def head(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def duration(seconds: float) -> str:
    return f"{seconds * 1e3:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"


def times(ratio: float) -> str:
    return f"{ratio:.0f}×" if ratio >= 10 else f"{ratio:.2f}×"


def outcome(seconds: float, error: float) -> str:
    return f"{duration(seconds)}, {error:.1e}"
