#!/usr/bin/env python3
"""Times finite-domain models on fpatr and on the leading solvers, side by side.

Needs Debian's minizinc and flatzinc, and `pip install ortools`. A model with a .mzn file has a
fixed search, and its peer is Gecode. The others search freely, and their peer is CP-SAT with one
worker. A figure is the least CPU time. fpatr's is its whole process; a peer's leaves out compiling
its model. Both must give the same count or the same proven optimum.
"""

import argparse
import itertools
import json
import math
import random
import re
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
PATIENCE = 60

Data = dict[str, Any]
# The seconds, and the count or optimum unless it ran out of patience.
Outcome = tuple[float, int | None]


def generate(model: str, seed: int, **size: int) -> Data:
    rng, n = random.Random(seed), size.get("n", 0)

    def numbers(count: int, low: int, high: int) -> list[int]:
        return [rng.randrange(low, high) for _ in range(count)]

    if model == "tour":
        places = [numbers(2, 0, 1000) for _ in range(n)]
        return {**size, "distance": [[round(math.dist(a, b)) for b in places] for a in places]}
    if model == "tables":
        every = list(itertools.product(range(size["values"]), repeat=3))
        scopes = [rng.sample(range(n), 3) for _ in range(size["tables"])]
        rows = [sorted(rng.sample(every, size["size"])) for _ in scopes]
        return {**size, "scopes": scopes, "rows": rows}
    if model == "cover":
        gives = [numbers(n, 1, 100) for _ in range(size["kinds"])]
        demand = [sum(row) // 2 for row in gives]
        return {**size, "price": numbers(n, 20, 100), "gives": gives, "demand": demand}
    if model == "jobshop":
        jobs, machines = range(size["jobs"]), size["machines"]
        order = [rng.sample(range(machines), machines) for _ in jobs]
        return {"machine": order, "length": [numbers(machines, 1, 100) for _ in jobs]}
    return {
        "length": numbers(n, 1, 11),
        "before": [[rng.randrange(later), later] for later in range(3, n) for _ in range(2)],
        "use": [numbers(n, 0, 11) for _ in range(4)],
        "capacity": numbers(4, 15, 20),
    }


def timed(command: list[str | Path]) -> tuple[float, str | None]:
    def cpu() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    start = cpu()
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, check=False)
    except subprocess.TimeoutExpired:
        return PATIENCE, None
    return cpu() - start, done.stdout + done.stderr


def number_after(prefix: str, output: str) -> int:
    found = re.search(rf"^{prefix}(\d+)", output, re.MULTILINE)
    if not found:
        sys.exit(f"no answer in: {output[:200]}")
    return int(found[1])


def gecode(model: Path, data: Path) -> Outcome:
    flat = data.with_name("model.fzn")
    options = ["-c", "--solver", "gecode", "-G", "std", "--no-output-ozn"]
    subprocess.run(["minizinc", *options, "-I", HERE, model, data, "--fzn", flat], check=True)
    text = flat.read_text()
    if "minimize" in text:
        seconds, output = timed(["fzn-gecode", flat])
        return seconds, number_after("cost = ", output) if output else None
    # Printing every solution would be timed too.
    flat.write_text(re.sub(r":: *output_(var|array\([^)]*\))", "", text))
    seconds, output = timed(["fzn-gecode", "-a", flat])
    return seconds, output.count("----------") if output else None


def cp_sat(data: Data) -> Outcome:
    from ortools.sat.python import cp_model

    model, is_shop = cp_model.CpModel(), "machine" in data
    lengths = list(itertools.chain(*data["length"])) if is_shop else data["length"]
    end, *starts = (model.new_int_var(0, sum(lengths), "") for _ in range(len(lengths) + 1))
    tasks = [model.new_fixed_size_interval_var(s, n, "") for s, n in zip(starts, lengths)]
    steps = len(data["length"][0]) if is_shop else 0
    in_jobs = [(i, i + 1) for i in range(len(tasks) - 1) if is_shop and (i + 1) % steps]
    for earlier, later in data.get("before", in_jobs):
        model.add(starts[earlier] + lengths[earlier] <= starts[later])
    for start, length in zip(starts, lengths):
        model.add(start + length <= end)
    for machine in range(steps):
        visits = zip(tasks, itertools.chain(*data["machine"]))
        model.add_no_overlap([task for task, visited in visits if visited == machine])
    for use, capacity in zip(data.get("use", []), data.get("capacity", [])):
        model.add_cumulative(tasks, use, capacity)
    model.minimize(end)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 0  # Its linear relaxation only slows these.
    solver.parameters.max_time_in_seconds = PATIENCE
    began = time.process_time()
    is_proven = solver.solve(model) == cp_model.OPTIMAL
    return time.process_time() - began, solver.value(end) if is_proven else None


def fpatr(binary: str, model: Path, data: Path) -> Outcome:
    seconds, output = timed([binary, "run", model, "--data", f"_D={data}", "-q", "bench(_D, R)"])
    return seconds, None if output is None else number_after("R = ", output)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fpatr", default="target/release/fpatr")
    parser.add_argument("--runs", type=int, default=2)
    parser.add_argument("workloads", nargs="*")
    args = parser.parse_args()
    specs = json.loads((HERE / "workloads.json").read_text())
    ratios: dict[str, list[float]] = {}
    print("| workload | fpatr | peer | | speed |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name in args.workloads or specs:
            spec, file, runs = specs[name], Path(folder, "data.json"), range(args.runs)
            data = spec.get("data") or generate(spec["model"], **spec["random"])
            file.write_text(json.dumps(data))
            model, fixed = HERE / f"{spec['model']}.fpatr", HERE / f"{spec['model']}.mzn"
            peer = "Gecode" if fixed.exists() else "CP-SAT"
            ours = [fpatr(args.fpatr, model, file) for _ in runs]
            theirs = [gecode(fixed, file) if fixed.exists() else cp_sat(data) for _ in runs]
            answers = {answer for _, answer in ours + theirs}
            if len(answers) > 1 or None in answers:
                sys.exit(f"{name}: fpatr gives {ours} and {peer} {theirs}")
            own, other = (min(seconds for seconds, _ in each) for each in (ours, theirs))
            ratios.setdefault(peer, []).append(other / own)
            print(f"| {name} | {own:.2f} s | {peer} | {other:.2f} s | {other / own:.1f}x |", flush=True)
    for peer, each in ratios.items():
        print(f"| geometric mean | | {peer} | | {statistics.geometric_mean(each):.1f}x |")


if __name__ == "__main__":
    main()
