"""The steps from a model to a card, and that they agree with the command line."""

import pickle
from fractions import Fraction
from pathlib import Path

import panda_zk as panda
import pytest
from conftest import CHECKOUT, CLAIM, DIGITS, FLAGS, HELD_OUT, command_json, names_in, run_command
from panda_zk import _keywords, _viewer
from panda_zk._request import NOT_KEYWORDS, OPTIONS


@pytest.mark.parametrize("command", ["check", "commit", "seal", "prove", "verify", "card", "inspect"])
def test_every_option_has_a_typed_keyword(command):
    options = {option.replace("-", "_") for option in OPTIONS[command].keys() - NOT_KEYWORDS}
    of_the_prover = {"model_output"} if command == "prove" else set()
    assert getattr(_keywords, command.title()).__optional_keys__ == options - of_the_prover


def test_every_command_that_does_work_has_a_function():
    assert OPTIONS.keys() - set(panda.__all__) == {"prove", "demo", "completions"}


def test_a_check_has_the_json_and_the_words_of_the_command():
    result = panda.check(DIGITS, HELD_OUT, eps=Fraction(20, 255), clip=(0, 1))
    words = ["check", DIGITS, "--input", HELD_OUT, "--eps", "20/255", "--clip", "0,1"]
    assert result.to_dict() == command_json(*words)
    assert str(result).splitlines()[0] == run_command(*words).stdout.splitlines()[0]
    assert 0 < result.certified < result.total and not result
    assert panda.check(DIGITS, HELD_OUT, eps="20/255", clip=(0, 1), at_least=result.certified)
    assert result.to_frame().margin.tolist() == [claim.margin for claim in result.claims]


def test_a_false_claim_has_a_counterexample(X, y):
    claim = panda.check(DIGITS, X[0], label=(y[0] + 1) % 10, eps=0).claims[0]
    assert (claim.cause, claim.counterexample["class"], claim.max_eps) == ("violated", y[0], None)


def test_what_python_proves_an_auditor_checks_on_the_command_line(commitment, certificate):
    Path("rows.csv").write_text("\n".join(HELD_OUT.read_text().splitlines()[:3]))
    words = ["verify", certificate.save("a.cert"), "--commitment", commitment.commitment, "--input", "rows.csv"]
    assert run_command(*words, *FLAGS).returncode == 0
    assert run_command(*words, "--eps", "0.03", "--clip", "0,1").returncode == 1


def test_what_the_command_line_proves_an_auditor_checks_in_python(commitment, X, y):
    Path("rows.csv").write_text("\n".join(HELD_OUT.read_text().splitlines()[:3]))
    command_json("prove", DIGITS, "--secret", commitment.secret, "--input", "rows.csv", *FLAGS, "-o", "a.cert")
    assert panda.verify(commitment, "a.cert", X, labels=y, **CLAIM).given.open_labels == 0
    with pytest.raises(panda.Rejected) as rejection:
        panda.verify(commitment, "a.cert", X[::-1], labels=y[::-1], **CLAIM)
    assert rejection.value.result.cause == "other-claims"


def test_verify_takes_objects_paths_and_bytes(commitment, certificate):
    report = panda.verify(commitment, certificate, fingerprint=commitment.fingerprint)
    assert (report.valid, report.certified, report.claims[0].radius) == (True, 2, 0.02)
    assert report.to_dict() == command_json("verify", certificate.save("a.cert"), "--commitment", commitment.commitment)
    assert panda.verify(Path(commitment.commitment), bytearray(bytes(certificate))).to_dict() == report.to_dict()
    assert (certificate.bytes, certificate.output) == (len(bytes(certificate)), None)


def test_a_changed_certificate_or_another_fingerprint_is_rejected(commitment, certificate, folder):
    changed = bytearray(bytes(certificate))
    changed[-32] ^= 1
    with pytest.raises(panda.Rejected, match="certificate proves nothing about commitment"):
        panda.verify(commitment, changed)
    with pytest.raises(panda.Rejected) as rejection:
        panda.card(commitment, [certificate], "card", fingerprint="0" * 64, viewer="https://example.org/")
    assert pickle.loads(pickle.dumps(rejection.value)).result.cause == "unexpected-fingerprint"
    assert names_in(folder) == []


def test_claims_that_are_not_certified_pass_only_when_asked_to(commitment, prover, X, y):
    one_wrong = {"labels": [y[0], (y[1] + 1) % 10], **CLAIM}
    with pytest.raises(panda.NotCertified, match=r"1 of 2 certified.*partial=True") as refusal:
        prover.prove(X, **one_wrong)
    assert [claim.certified for claim in refusal.value.result.claims] == [True, False]
    partial = prover.prove(X, partial=True, **one_wrong)
    for at_least in [None, 2]:
        with pytest.raises(panda.NotCertified, match="NOT ALL CERTIFIED"):
            panda.verify(commitment, partial, at_least=at_least)
    assert panda.verify(commitment, partial, at_least=1).certified == 1


def test_a_property_may_be_bytes(commitment, prover):
    inputs = "".join(f"(declare-const X_{i} Real)(assert (<= 0 X_{i} 0.01))" for i in range(64))
    outputs = "".join(f"(declare-const Y_{i} Real)" for i in range(10))
    text = f"{outputs}{inputs}(assert (>= Y_0 1000))".encode()
    assert panda.verify(commitment, prover.prove(vnnlib=text), vnnlib=[text]).claims[0].kind == "property"


def test_shards_merge_into_a_certificate(commitment, prover, X):
    prover.prove(X, shard="1/2", output="1.shard", **CLAIM)
    merged = panda.merge(["1.shard", prover.prove(X, shard="2/2", **CLAIM)])
    assert panda.verify(commitment, merged).certified == panda.inspect(merged).listed_as_certified == 2


def test_a_card_needs_no_viewer_from_python_or_from_the_command(commitment, certificate, folder):
    card = panda.card(commitment, [certificate, certificate], "card", title="Digits")
    assert {"certificate.cert", "certificate-2.cert", "panda.wasm", "index.html"} <= set(names_in(folder / "card"))
    assert card.fingerprint == commitment.fingerprint and "--" not in str(card)
    assert command_json("card", "card/certificate.cert", "--commitment", commitment.commitment, "-o", "again")["valid"]
    assert (folder / "again/panda.wasm").read_bytes() == (_viewer.FOLDER / "panda.wasm").read_bytes()


def test_an_install_without_the_viewer_says_in_one_line_how_to_get_one(commitment, certificate, monkeypatch):
    monkeypatch.setattr(_viewer, "FOLDER", CHECKOUT / "absent")
    with pytest.raises(panda.Error, match=r"^[^\n]*carries no viewer. Pass viewer= with[^\n]*$"):
        panda.card(commitment, certificate, "card")
    assert "wheel" in certificate._repr_html_()


def test_a_notebook_shows_a_check_as_a_table_with_its_plot(X, folder):
    html = panda.check(DIGITS, X, max_eps=True, clip=(0, 1))._repr_html_()
    assert html.count("<tr>") == 3 and "<th>max_eps</th>" in html and "data:image/svg+xml" in html
    assert names_in(folder) == []


def test_names_stay_text_in_notebooks_and_terminals(X, y):
    classes = [f"<b>\x1b[2J --eps {digit}" for digit in range(10)]
    result = panda.check(DIGITS, X, labels=y, classes=classes, **CLAIM)
    assert "[2J --eps" in str(result) and "\x1b" not in str(result)
    assert "&lt;b&gt;" in result._repr_html_() and "<b>" not in result._repr_html_()
