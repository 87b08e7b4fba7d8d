"""Threads, signals and other processes."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import fpatr

ENDLESS = """
    forever :- forever.
    :: slow[a: A] | started(), A > 0, forever.
    s --> "a" | started(), forever.
"""


@pytest.fixture
def endless():
    """An engine, and an event that is set once it is at work."""
    engine, started = fpatr.Engine(), threading.Event()
    engine.register_fn("started", lambda: started.set() or True)
    engine.load("endless.fpatr", ENDLESS)
    return engine, started


def test_another_thread_runs_during_a_query_and_can_cancel_it(endless):
    engine, started = endless
    query = engine.query("started(), forever")
    with ThreadPoolExecutor() as pool:
        running = pool.submit(query.first)
        started.wait()
        try:
            with pytest.raises(ValueError, match="already running"):
                query.first()
        finally:
            query.cancel()
        assert isinstance(running.exception(), fpatr.CancelledError)
    assert query.finished


@pytest.mark.parametrize(
    "work",
    [
        lambda engine: engine.query("started(), forever").first(),
        lambda engine: engine.query("started(), not forever", search="parallel").first(),
        lambda engine: engine.query("started(), forever", search="fair").first(),
        lambda engine: engine.state().add("started(), L = all(1, forever)"),
        lambda engine: engine.schema("slow").validate({"a": 1}),
        lambda engine: engine.grammar().parse("a"),
    ],
)
def test_ctrl_c_stops_the_work(endless, work):
    engine, started = endless
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    # A pause lets the host function return, so that it is the engine that has to notice.
    presser = threading.Thread(target=lambda: (started.wait(), press_soon()))
    presser.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            work(engine)
    finally:
        signal.signal(signal.SIGINT, before)
    assert engine.query("X = 1").first() == {"X": 1}


def press_soon():
    threading.Event().wait(0.05)
    os.kill(os.getpid(), signal.SIGINT)


def test_threads_share_an_engine_whose_program_and_facts_change(engine):
    engine.register_fn("double", lambda n: 2 * n)
    engine.load("facts.fpatr", "dynamic seen/1. tabled doubled/2. doubled(N, D) :- seen(N), D = double(N).")

    def work(number):
        engine.add_fact("seen", number)
        if number % 40 == 0:
            engine.load(f"{number}.fpatr", f"loaded({number}).")
        return engine.query("doubled(N, D)", N=number).first()["D"]

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(work, range(200))) == list(range(0, 400, 2))
    assert (len(list(engine.query("seen(_)"))), len(list(engine.query("loaded(_)")))) == (200, 5)


def test_threads_share_a_grammar_and_a_forest(engine):
    engine.load("pairs.fpatr", 's --> "a". s --> s, s.')
    grammar = engine.grammar()
    forest = grammar.parse(["a"] * 7)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda n: grammar.parse(["a"] * n).count(), range(1, 7))) == [1, 1, 2, 5, 14, 42]
        assert list(pool.map(lambda _: len(list(forest)), range(4))) == [132] * 4


def search_in_parallel():
    assert len(list(fpatr.Engine().query("between(1, 20000, X), X mod 5000 == 0", search="parallel"))) == 4


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_can_search_in_parallel():
    search_in_parallel()
    child = multiprocessing.get_context("fork").Process(target=search_in_parallel, daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0


def test_python_can_end_while_a_thread_is_at_work():
    script = """if True:
        import threading, fpatr
        engine, started = fpatr.Engine(), threading.Event()
        engine.register_fn("tick", lambda _: started.set() or False)
        for goal in ["between(1, 10 ** 15, X), tick(X)", "between(1, 10 ** 15, X), X < 0"]:
            threading.Thread(target=engine.query(goal).first, daemon=True).start()
        started.wait()
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, "")
