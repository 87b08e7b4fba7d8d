"""The manual's examples, the example program, and the command."""

import doctest
import importlib.resources
import re
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

import fpatr

COMMAND = Path(sysconfig.get_path("scripts"), "fpatr")


def test_the_package_is_installed_outside_the_checkout_with_its_types(root):
    assert not Path(fpatr.__file__).is_relative_to(root)
    assert {"py.typed", "_native.pyi"} <= {file.name for file in importlib.resources.files("fpatr").iterdir()}


def test_the_manuals_examples_give_what_it_says(root, monkeypatch):
    monkeypatch.chdir(root)
    page = re.sub(r"^```.*$", "", Path("docs/python.md").read_text(encoding="utf-8"), flags=re.MULTILINE)
    examples = doctest.DocTestParser().get_doctest(page, {"__name__": "__main__"}, "python.md", "docs/python.md", 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert (failed, tried > 50) == (0, True)
    assert doctest.testmod(fpatr) == (0, 3)


def test_dask_parses_a_corpus_on_a_local_cluster(root, tmp_path):
    lines = (root / "examples/agreement_sentences.txt").read_text().splitlines()
    counts, sentences = zip(*[line.split(": ") for line in lines if line[:1].isdigit()] * 20, strict=True)
    (tmp_path / "corpus.txt").write_text("\n".join(sentences))
    example, grammar = root / "bindings/python/examples/parse_corpus.py", root / "examples/agreement.fcfg"
    command = [sys.executable, example, grammar, "corpus.txt", "--workers", "2"]
    done = subprocess.run(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True, check=True)
    found = [line.split("\t") for line in done.stdout.splitlines()]
    assert [count for count, _ in found] == list(counts)
    assert found[0][1] == str(fpatr.load_grammar(grammar).parse(sentences[0]).best())


def test_the_command_answers_and_sets_its_exit_code():
    def run(*words):
        done = subprocess.run(words, capture_output=True, text=True, input="X = 2 * 3\n")
        return done.returncode, done.stdout.strip()

    assert run(COMMAND, "run", "-q", "X = 1 + 1") == (0, "X = 2")
    assert run(COMMAND, "run", "-q", "1 = 2") == (1, "no")
    assert run(COMMAND, "run", "--nonsense") == (2, "")
    assert run(COMMAND) == (0, "X = 6")
    assert run(sys.executable, "-m", "fpatr", "--version") == (0, f"fpatr {fpatr.__version__}")


def test_ctrl_c_ends_the_command():
    command = [COMMAND, "run", "-q", "between(1, 10 ** 15, X), X < 2"]
    listen = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, preexec_fn=listen) as process:
        try:
            assert process.stdout.readline() == "X = 1\n"
            process.send_signal(signal.SIGINT)
            assert process.wait(30) == -signal.SIGINT
        finally:
            process.kill()
