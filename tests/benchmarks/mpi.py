"""Several processes beside one. tests/benchmarks/mpi runs this."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

PROGRAM, *PARTS = sys.argv[1:]
MPIRUN = "mpirun --oversubscribe --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo"


def ball(side: int) -> str:
    return f"distance --grid {side}x{side}x{side} --box -1:1 --domain 0.9-x^2-y^2-z^2"


def source(side: int) -> str:
    return f"distance --grid {side}x{side}x{side} --source 0.1,0.2,0 --speed 1+z"


CURVATURE = "solve --equation curvature --grid 1024x1024 --box -1:1 --domain 0.9-x^2-y^2"


def run(words: str, processes: int) -> dict[str, Any]:
    """The report, with the seconds from launch to exit. With 0 processes there is no MPI."""
    line = f"{MPIRUN} -n {processes} {{}} {words} --mpi" if processes else f"{{}} {words}"
    with tempfile.TemporaryDirectory() as folder:
        command = [word.format(PROGRAM) for word in f"{line} --threads 1 --out u.npy --report r.json".split()]
        start = time.perf_counter()
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        return {"wall": time.perf_counter() - start, **json.loads(Path(folder, "r.json").read_text())}


def table(*heads: str) -> None:
    print("\n| " + " | ".join(heads) + " |\n" + "| --- " * len(heads) + "|")


def times() -> None:
    table("problem", "one process", "two", "gain", "with MPI's launch")
    for name, words in [
        ("ball, 256³", ball(256)),
        ("curvature, 1024²", CURVATURE),
        ("source, 256³", source(256)),
    ]:
        pairs = [(run(words, 0), run(words, 2)) for _ in range(5)]
        one, two = (min(pair[side]["timings"]["total"] for pair in pairs) for side in (0, 1))
        alone, launched = (min(pair[side]["wall"] for pair in pairs) for side in (0, 1))
        print(f"| {name} | {one:.2f} s | {two:.2f} s | {one / two:.2f} | {alone / launched:.2f} |")


def memory() -> None:
    table("problem", "one process", "the largest of 8", "share")
    for name, words in [("ball, 384³", ball(384)), ("source, 384³", source(384))]:
        one, eight = (run(words, processes)["peak_memory_bytes"] / 1e6 for processes in (0, 8))
        print(f"| {name} | {one:.0f} MB | {eight:.0f} MB | {eight / one:.2f} |")


def counts() -> None:
    table("problem", "processes", "sweeps", "with waiting", "MB sent", "collective calls")
    few = (1, 2, 4, 8, 16)
    for name, words, numbers in [
        ("ball, 256³", ball(256), few),
        ("curvature, 1024²", CURVATURE, few),
        ("source, 256³", source(256), few),
        ("source, 512³", source(512), (8, 64)),
    ]:
        for processes in numbers:
            report = run(words, processes)
            waiting = sum(stage["sweeps_with_waiting"] for stage in report["stages"])
            sent, calls = report["mpi"]["bytes_sent"] / 1e6, report["mpi"]["collectives"]
            label = name if processes == numbers[0] else ""
            print(
                f"| {label} | {processes} | {report['sweeps']:.2f} | {waiting:.2f} | {sent:.1f} | {calls} |"
            )


for part in PARTS or ["time", "memory", "counts"]:
    {"time": times, "memory": memory, "counts": counts}[part]()
