"""Rates by group, regressors, units and splitting."""

from pathlib import Path

import numpy as np
import panda_zk as panda
import pytest
from conftest import CLAIM, DIGITS, command_json
from onnx import TensorProto, helper, numpy_helper
from sklearn.compose import make_column_transformer
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler


@pytest.fixture(scope="module")
def lender(people, decisions):
    columns = make_column_transformer((StandardScaler(), ["age (years)"]), (OneHotEncoder(), ["sex"]))
    return make_pipeline(columns, LogisticRegression()).fit(people, decisions)


@pytest.mark.parametrize("column", ["sex", "tier"], ids=["an input", "no input"])
@pytest.mark.parametrize("is_sealed", [False, True], ids=["public", "sealed"])
def test_proved_rates_are_those_of_the_estimator(column, is_sealed, lender, people, decisions):
    rows, labels = people[:60], decisions[:60]
    commitment = panda.commit(lender, "lender")
    claims = {"X": rows, "labels": labels}
    if is_sealed:
        claims = {"sealed": panda.seal(rows, "rows", labels=labels, like=commitment, public=[column, "label"]).opening}
    certificate = panda.Prover(lender, "lender.secret").prove(publish_decisions=True, by=column, **claims)
    report = panda.verify(commitment, certificate, by=column)

    selected, is_positive = rows.assign(yes=lender.predict(rows) == "refuse"), labels == "refuse"
    frame = report.to_frame("groups")
    assert frame.name.tolist() == sorted(map(str, set(rows[column]))) and frame.total.sum() == len(rows)
    for rate, among in [("selection_rate", selected), ("true_positive_rate", selected[is_positive])]:
        expected = among.groupby(column).yes.mean().tolist()
        assert frame[f"{rate}.low"].tolist() == frame[f"{rate}.high"].tolist() == pytest.approx(expected)
    assert report.gaps.demographic_parity.high == pytest.approx(np.ptp(selected.groupby(column).yes.mean()))
    assert isinstance(report.groups[0].selection_rate, panda.Rate) and certificate.to_frame("groups").equals(frame)
    panda.card(commitment, certificate, "card", by=column)
    assert f"{report.gaps.demographic_parity.high:.1%}" in Path("card/snippet.md").read_text(encoding="utf-8")


def test_the_groups_of_an_array_come_beside_its_labels(X, y):
    labels = {"label": [y[0], (y[1] + 1) % 10], "site": ["north", "south"]}
    result = panda.check(DIGITS, X, labels=labels, by="site", **CLAIM)
    assert [(group.name, group.certified, group.selection_rate) for group in result.groups] == [
        ("north", 1, None),
        ("south", 0, None),
    ]
    assert "south" in result._repr_html_() and result.notes == []
    assert panda.seal(X, "rows", labels=labels, public="site").public_columns == ["site"]
    assert panda.seal(X, "hidden", labels=labels, public=[]).public_columns == []


def test_groups_need_the_name_of_a_column(lender, people, X):
    with pytest.raises(panda.Error, match='^by="site": X: there is no column'):
        panda.check(lender, people, by="site", eps=0)
    with pytest.raises(panda.Error, match="by: expected a column's name"):
        panda.check(DIGITS, X, by=np.array(["north", "south"]), **CLAIM)
    with pytest.raises(panda.Error, match="by= names the column"):
        panda.check(DIGITS, X, **CLAIM).to_frame("groups")


def test_a_regressor_of_large_amounts_stays_within_a_distance_once_its_units_are_public():
    areas = np.array([[50.0], [80.0], [120.0]])
    prices = 40_000 * areas[:, 0] + 100_000
    model = LinearRegression().fit(areas, prices)
    claims = {"labels": prices, "eps": 1, "within": 41_000}
    check = panda.check(model, areas, **claims)
    assert check and check.publish_units and not panda.check(model, areas, **claims | {"within": 39_000})
    assert check.claims[0].ranges == [pytest.approx([2_060_000, 2_140_000], rel=1e-4)]
    with pytest.raises(panda.Error, match="publish_units=True"):
        panda.check(model, areas, no_units=True, **claims)

    commitment = panda.commit(model, "prices", publish_units=True)
    report = panda.verify(commitment, panda.Prover(model, "prices.secret").prove(areas, **claims), areas, **claims)
    assert [(claim.within, claim.value) for claim in report.claims] == [(41_000, price) for price in prices]


def cancelling_network():
    """relu(x) - relu(x) + 0.1, which is positive, though no pair of lines shows that across 0."""
    weights = {"A": [[1, 1]], "B": [[1], [-1]], "c": [0.1]}
    nodes = [("MatMul", ["x", "A"], ["h"]), ("Relu", ["h"], ["r"]), ("Gemm", ["r", "B", "c"], ["y"])]
    ends = [[helper.make_tensor_value_info(name, TensorProto.FLOAT, [1, 1])] for name in "xy"]
    tensors = [numpy_helper.from_array(np.float32(values), name) for name, values in weights.items()]
    return helper.make_model(helper.make_graph([helper.make_node(*node) for node in nodes], "m", *ends, tensors))


def test_splitting_certifies_what_one_box_cannot():
    model, claim = cancelling_network(), {"X": [[0.0]], "eps": 1, "threshold": 0}
    whole = panda.check(model, **claim)
    assert whole.claims[0].cause == "too-wide" and 'split="auto"' in str(whole) and "--" not in str(whole)
    assert panda.check(model, split="auto", **claim).claims[0].boxes == 2
    commitment = panda.commit(model, "m")
    certificate = panda.Prover(model, "m.secret").prove(split=4, **claim)
    assert panda.verify(commitment, certificate).claims[0].boxes == 4
    assert command_json("verify", certificate.save("a.cert"), "--commitment", "m.commitment")["certified"] == 1
