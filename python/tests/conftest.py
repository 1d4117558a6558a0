import json
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import panda_zk as panda
import pandas as pd
import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
DIGITS = CHECKOUT / "examples/digits/digits.onnx"
HELD_OUT = CHECKOUT / "examples/digits/held-out.csv"
CLAIM = {"eps": 0.02, "clip": (0, 1)}
FLAGS = ["--eps", "0.02", "--clip", "0,1"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test runs in an empty folder."""
    package = Path(panda.__file__).resolve().parents[1]
    monkeypatch.setenv("PYTHONPATH", str(package))
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def X():
    return np.loadtxt(HELD_OUT, delimiter=",", skiprows=1)[:2, 1:]


@pytest.fixture(scope="session")
def y():
    return np.loadtxt(HELD_OUT, delimiter=",", skiprows=1)[:2, 0].astype(int)


@pytest.fixture(scope="session")
def commitment(tmp_path_factory):
    return panda.commit(DIGITS, tmp_path_factory.mktemp("owner") / "digits")


@pytest.fixture(scope="session")
def prover(commitment):
    return panda.Prover(DIGITS, commitment.secret)


@pytest.fixture(scope="session")
def certificate(prover, X, y):
    return prover.prove(X, labels=y, **CLAIM)


@pytest.fixture(scope="session")
def people():
    """With text, truth values, and gaps in both `race` and `income`."""
    table = pd.read_csv(CHECKOUT / "prover-native/readers/tests/fixtures/pipelines/rows.csv")
    return table[:200].rename(columns={"age": "age (years)"})


@pytest.fixture(scope="session")
def decisions(people):
    score = people.income.fillna(50) / 15 + people["age (years)"] / 20 + (people.sex == "Male") + people.owns / 2
    return np.where(score > 6.3, "approve", "refuse")


def run_command(*words):
    return subprocess.run([sys.executable, "-m", "panda_zk", *words], capture_output=True, text=True, check=False)


def command_json(*words):
    done = run_command(*words, "--json")
    assert done.stdout, done.stderr
    return json.loads(done.stdout)


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def run_first_example(page, heading=""):
    """Runs the first Python block after a heading of the manual, and returns its variables."""
    text = (CHECKOUT / page).read_text(encoding="utf-8")
    code = text[text.index(heading) :].split("```python\n")[1].split("```")[0]
    Path("example.py").write_text(code, encoding="utf-8")
    return runpy.run_path("example.py")
