"""What a prepared query costs from Python, beside the same from Rust: `python bindings/python/benches/prepared.py`.

It times the installed package, and builds `prepared.rs`. Each call binds its input and reads its result. The two take
turns, and each figure is the least of its batches.
"""

import subprocess
import timeit
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import fpatr

HERE = Path(__file__).parent
CALLS = 10_000
BATCHES = 30


@dataclass
class Order:
    customer: str
    country: str
    items: int
    total: float
    express: bool


# The title, the case of `prepared.rs`, and the same in Python.
CASES = [
    ("an integer in and out", "ticket", 'ticket.first(Age=9)["Price"]'),
    ("a dict in, two answers out", "fits", 'sum([answer["X"] for answer in fits.query(Box={"size": 10})])'),
    ("a dict of five in", "fee", 'fee.first(Order=as_dict)["Fee"]'),
    ("a dataclass of five in", "fee", 'fee.first(Order=order)["Fee"]'),
]


def scope() -> dict[str, Any]:
    engine = fpatr.Engine()
    engine.load_file(HERE / "prepared.fpatr")
    order = Order("a customer's name", "NO", 3, 41.5, False)
    return {
        "ticket": engine.prepare("ticket(Age, Price)"),
        "fits": engine.prepare("member(X, [1, 2, 9]), fits(X, Box)"),
        "fee": engine.prepare("Fee = fee(Order)"),
        "order": order,
        "as_dict": asdict(order),
    }


def main() -> None:
    names, command = scope(), ["cargo", "run", "--quiet", "--release", "--example", "prepared"]
    with subprocess.Popen(command, cwd=HERE, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as rust:
        assert rust.stdout
        print("| query | Rust | Python | ratio |\n|---|---|---|---|")
        for title, case, expression in CASES:
            timer, ours, theirs = timeit.Timer(expression, "import gc; gc.enable()", globals=names), [], []
            for _ in range(BATCHES):
                print(case, CALLS, file=rust.stdin, flush=True)
                seconds, result = rust.stdout.readline().split()
                assert int(result) == eval(expression, names)
                theirs.append(float(seconds) / CALLS)
                ours.append(timer.timeit(CALLS) / CALLS)
            print(
                f"| {title} | {min(theirs) * 1e6:.2f} µs | {min(ours) * 1e6:.2f} µs | {min(ours) / min(theirs):.1f}x |"
            )


if __name__ == "__main__":
    main()
