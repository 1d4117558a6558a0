"""Failures are exceptions in Python's words, and secrets stay where they are."""

import copy
import pickle
from pathlib import Path

import numpy as np
import panda_zk as panda
import pytest
from conftest import CLAIM, DIGITS, names_in


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({}, 'X needs a radius (eps=0.01) or sensitive features (sensitive="sex=0,1")'),
        ({"eps": "wide"}, 'eps="wide": "wide" is not a number'),
        ({"eps": float("nan")}, 'eps="nan"'),
        ({"epsilon": 0.1}, "check has no keyword 'epsilon'"),
        ({"eps": 0.1, "lables": [1, 2]}, "did you mean 'labels'?"),
        ({"eps": 0.1, "depth": -1}, "invalid value '-1' for 'depth='"),
        ({"eps": 0.1, "dense": "no"}, "dense: expected True or False"),
        ({"eps": 0.1, "labels": [1, 2, 3]}, 'labels: has 3 labels, from "1" to "3", but X has 2 rows'),
        ({"eps": 0.1, "labels": np.eye(10)[:2]}, "labels: expected one label for each row"),
        ({"eps": 0.1, "classes": ["a,b", "c"]}, "classes: 'a,b' holds a comma"),
        ({"eps": 0.1, "counterexamples": True}, "counterexamples: expected a path"),
        ({"eps": 0.1, "label": "\ud800"}, "not valid text"),
        ({"vnnlib": []}, "vnnlib: the list is empty"),
    ],
)
def test_a_bad_keyword_is_named(keywords, message, X):
    with pytest.raises(panda.Error) as error:
        panda.check(DIGITS, X, **keywords)
    assert message in str(error.value) and "--" not in str(error.value)


@pytest.mark.parametrize(
    "rows",
    [
        [],
        object(),
        [[1, 2], [3]],
        np.zeros((0, 64)),
        np.zeros((2, 63)),
        np.full((1, 64), np.nan),
        np.zeros((1, 64), complex),
        np.ma.masked_all((1, 64)),
        {"a": [1], "b": [1, 2]},
        [{"a": 1}, {"b": 1}],
        b"PAR1 damaged PAR1",
    ],
)
def test_rows_that_cannot_be_used_never_switch_an_audit_off(rows, commitment, certificate):
    with pytest.raises(panda.Error, match=r"^X: "):
        panda.verify(commitment, certificate, rows, **CLAIM)


@pytest.mark.parametrize("model", [None, 3, b"", DIGITS.read_bytes()[:200]], ids=["none", "number", "empty", "cut"])
def test_a_bad_model_is_named(model, X):
    with pytest.raises(panda.Error, match=r"^model: "):
        panda.check(model, X, **CLAIM)


def test_a_path_is_never_read_as_a_flag_and_cannot_steer_a_terminal(X):
    with pytest.raises(panda.Error, match=r"^-\\u\{1b\}x.onnx: cannot be read"):
        panda.check("-\x1bx.onnx", X, **CLAIM)


def test_an_empty_fingerprint_does_not_switch_the_comparison_off(commitment, certificate):
    with pytest.raises(panda.Error, match="fingerprint="):
        panda.verify(commitment, certificate, fingerprint="")


def test_other_weights_do_not_fit_a_secret(commitment):
    with pytest.raises(panda.Error, match="do not belong together"):
        panda.Prover(DIGITS.with_name("cnn.onnx"), commitment.secret)


def test_saving_never_replaces_a_secret(commitment, certificate, folder):
    Path("copy").write_bytes(secret := Path(commitment.secret).read_bytes())
    with pytest.raises(panda.Error, match="is a secret"):
        certificate.save("copy")
    assert names_in(folder) == ["copy"] and Path("copy").read_bytes() == secret


def test_a_prover_is_neither_printed_nor_pickled_nor_copied(commitment):
    prover = panda.Prover(DIGITS.read_bytes(), Path(commitment.secret).read_bytes())
    assert len(repr(prover) + repr(vars(prover))) < 200
    for leak in [pickle.dumps, copy.deepcopy]:
        with pytest.raises(panda.Error, match="never pickled"):
            leak(prover)
    with pytest.raises(TypeError):
        pickle.dumps(vars(prover))


def test_a_pickled_certificate_verifies_and_holds_no_margin(commitment, certificate):
    margin, sent = certificate.claims[0].margin, pickle.loads(pickle.dumps(certificate))
    assert panda.verify(pickle.loads(pickle.dumps(commitment)), sent).certified == 2
    assert margin > 0 and sent.claims[0].margin is None and "margin" not in str(sent)


def test_a_notebook_gets_no_file_but_the_commitment(commitment, certificate, X):
    assert "<iframe" in certificate._repr_html_()
    mistaken = panda.Prover(DIGITS, commitment.secret, commitment=commitment.secret)
    assert "<iframe" not in mistaken.prove(X[0], **CLAIM)._repr_html_()
