"""Start-up times, large inputs, the growth of L_2d, and the speed-up of two jobs. All inputs are generated."""

import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path
from time import perf_counter

from tabulate import tabulate

import relax
from relax.instance.document import to_document

DATA = Path(__file__).parent.parent / "data"


def run(*arguments: object) -> tuple[float, float, str]:
    """The command's wall time, its peak memory in MB, and its output."""
    start = perf_counter()
    command = [sys.executable, "-m", "relax", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        out = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: relax {' '.join(command[3:])}")
    return perf_counter() - start, usage.ru_maxrss / 1024, out


def start_up() -> None:
    page = DATA / "front_page.json"
    commands: dict[str, list[object]] = {
        "--help": ["--help"],
        "okp --method closed-form": ["okp", page, "--method", "closed-form"],
        "okp": ["okp", page],
    }
    rows = [(name, statistics.median(run(*command)[0] for _ in range(7))) for name, command in commands.items()]
    print(tabulate(rows, ["command", "median seconds"], "github", floatfmt=".2f"), end="\n\n")


def random_instance(types: int, dimensions: int, side: int, largest: float, copies: int = 1) -> relax.Instance:
    rng = random.Random(f"{types} {dimensions} {side}")
    sizes = [[rng.randint(1, int(side * largest)) for _ in range(dimensions)] for _ in range(types)]
    boxes = [relax.Box(size, rng.randint(1, copies), rng.randint(1, 1000)) for size in sizes]
    return relax.Instance([side] * dimensions, boxes)


def large_inputs(folder: Path) -> None:
    shapes = {
        "10,000 boxes, sides of 10^9": (10_000, 10**9, 0.7, 1),
        "10,000 small boxes, sides of 10^4": (10_000, 10**4, 0.03, 1),
        "1,000 types, up to 9 copies": (1000, 1000, 0.6, 9),
        "40 boxes, sides of 10^9": (40, 10**9, 0.6, 1),
    }
    rows, path, proof = [], folder / "large.json", folder / "proof.json"
    for name, (types, side, largest, copies) in shapes.items():
        for dimensions in (2, 3):
            instance = random_instance(types, dimensions, side, largest, copies)
            path.write_text(json.dumps(to_document(instance)))
            runs, checks, weaker = [], [], 0
            for problem in ("okp", "obpp", "spp", "opp"):
                _, memory, out = run(problem, path, "--json", "--certificate", proof)
                row = json.loads(out)
                runs.append((row["seconds"], memory))
                if row.get("answer") != "unknown":
                    checks.append(run("verify", proof)[0])
                if problem != "opp":
                    volume = relax.bound(instance, problem, method="closed-form", scales="volume").bound
                    weaker += row["bound"] > volume if problem == "okp" else row["bound"] < volume
            rows.append((name, dimensions, *map(max, zip(*runs, strict=True)), max(checks), weaker))
    headers = ["input", "dimensions", "longest run", "most MB", "longest check", "weaker than volume"]
    print(tabulate(rows, headers, "github", floatfmt=".1f"), end="\n\n")


def growth_of_l_2d() -> None:
    rows = []
    for largest in (0.5, 1.0):
        seconds = []
        for count in (1000, 10_000):
            bound = partial(relax.paper.l_2d, random_instance(count, 2, 10**9, largest))
            seconds.append(statistics.median(timeit.repeat(bound, number=1, repeat=5)))
        rows.append((largest, *seconds, seconds[1] / seconds[0]))
    print(
        tabulate(rows, ["largest side", "1,000 boxes", "10,000 boxes", "factor"], "github", floatfmt=".2f"), end="\n\n"
    )


def two_jobs(folder: Path) -> None:
    path = folder / "set.jsonl"
    run("generate", "knapsack", "--boxes", 25, "--count", 100, "--out", path)
    grid = ("--method", "lp,search", "--scales", "dff,generated", "--time-limit", 2)
    rows = []
    for turn in range(5):  # a shared machine's speed drifts, so one pair of runs says little
        one, two = (run("study", "okp", path, *grid, "--jobs", n, "--out", folder / f"{turn}-{n}")[0] for n in (1, 2))
        rows.append((turn + 1, one, two, one / two))
    medians = ("median", *map(statistics.median, list(zip(*rows, strict=True))[1:]))
    print(tabulate([*rows, medians], ["turn", "one job", "two jobs", "factor"], "github", floatfmt=".2f"))


if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with tempfile.TemporaryDirectory() as name:
        parts: dict[str, Callable[[], None]] = {
            "start": start_up,
            "large": lambda: large_inputs(Path(name)),
            "growth": growth_of_l_2d,
            "jobs": lambda: two_jobs(Path(name)),
        }
        for part in sys.argv[1:] or parts:
            parts[part]()
