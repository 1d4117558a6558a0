"""Models and rows as people hold them."""

import os
import stat
from pathlib import Path

import numpy as np
import onnx
import panda_zk as panda
import pandas as pd
import pytest
from conftest import CLAIM, DIGITS, FLAGS, command_json, names_in, run_first_example
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import TunedThresholdClassifierCV
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, OrdinalEncoder, StandardScaler
from sklearn.svm import LinearSVC


def columns(text, numbers=("income", "age (years)"), texts=("sex", "race")):
    scaled = make_pipeline(SimpleImputer(), StandardScaler())
    return make_column_transformer((scaled, list(numbers)), (text, list(texts)), (OneHotEncoder(), ["owns"]))


def usual():
    text = make_pipeline(SimpleImputer(strategy="most_frequent"), OneHotEncoder())
    return make_pipeline(columns(text), MLPClassifier((4,), solver="lbfgs", max_iter=40, random_state=0))


ALL = slice(None)
ESTIMATORS = {
    "usual": (usual(), ALL),
    "missing category": (make_pipeline(columns(OneHotEncoder(drop="first")), LinearSVC()), ALL),
    "by position": (make_pipeline(columns(OrdinalEncoder(), (0, 1), (2, 4)), LogisticRegression()), ALL),
    "only text": (make_pipeline(OneHotEncoder(), LogisticRegression()), ["sex"]),
    "only numbers": (make_pipeline(StandardScaler(), LogisticRegression()), ["age (years)", "tier"]),
    "no pipeline": (LogisticRegression(), ["tier", "age (years)"]),
}


@pytest.mark.parametrize("name", ESTIMATORS)
def test_an_estimator_decides_as_scikit_learn_does_whatever_the_order_of_the_columns(name, people, decisions):
    estimator, chosen = ESTIMATORS[name]
    table = people.loc[:, chosen]
    predicted = estimator.fit(table, decisions).predict(table)
    assert len(set(predicted)) == 2
    assert panda.check(estimator, table.iloc[:, ::-1], labels=predicted, eps=0).certified == len(table)


def test_a_pipeline_is_proved_fair_and_the_command_line_agrees(people, decisions, folder):
    pipeline, rows = usual().fit(people, decisions), people[:4]
    commitment = panda.commit(pipeline, "loans", keep="loans.onnx")
    assert names_in(folder) == ["loans.commitment", "loans.onnx", "loans.secret"]
    assert os.name == "nt" or stat.S_IMODE(Path("loans.onnx").stat().st_mode) == 0o600
    assert "age (years)" in commitment.model.features and "tier" not in commitment.model.features
    certificate = panda.Prover(pipeline, "loans.secret").prove(rows, sensitive=["sex", "race"], at_least=1)

    rows.to_csv("rows.csv", index=False)
    claims = ["--input", "rows.csv", "--sensitive", "sex", "--sensitive", "race"]
    assert command_json("verify", certificate.save("a.cert"), "--commitment", "loans.commitment", *claims)["valid"]
    proved = command_json("prove", "loans.onnx", "--secret", "loans.secret", *claims, "--partial", "-o", "b.cert")
    assert proved["claims"] == certificate.to_dict()["claims"]


def test_an_export_that_is_not_kept_gets_a_note_and_a_refused_commit_keeps_nothing(people, decisions, folder):
    estimator = LogisticRegression().fit(people[["tier"]].to_numpy(), decisions)
    assert "keep=" in panda.commit(estimator, "m").notes[-1]
    with pytest.raises(panda.Error, match="already exists"):
        panda.commit(estimator, "m", keep="m.onnx")
    assert names_in(folder) == ["m.commitment", "m.secret"]


def test_a_kept_model_is_never_replaced_by_another():
    for name in ["first", "second"]:
        panda.commit(DIGITS.read_bytes(), name, keep="m.onnx")
    with pytest.raises(panda.Error, match="never overwritten"):
        panda.commit(DIGITS.with_name("cnn.onnx").read_bytes(), "third", keep="m.onnx")
    assert Path("m.onnx").read_bytes() == DIGITS.read_bytes()


def test_estimators_that_would_be_misread_are_refused(people, decisions):
    rows = people[["tier", "age (years)"]]
    with pytest.raises(panda.Error, match="NotFittedError"):
        panda.check(LogisticRegression(), rows, eps=0)
    with pytest.raises(panda.Error, match="lose its threshold"):
        panda.check(TunedThresholdClassifierCV(LogisticRegression()).fit(rows, decisions), rows, eps=0)


def test_a_model_in_memory_fits_the_secret_of_its_file_and_touches_no_disk(commitment, X, folder):
    for model in [onnx.load(DIGITS), DIGITS.read_bytes()]:
        assert panda.Prover(model, Path(commitment.secret).read_bytes()).prove(X[0], **CLAIM).certified == 1
    assert names_in(folder) == []


def test_a_model_in_memory_reads_no_weights_from_the_working_folder(X):
    onnx.save(onnx.load(DIGITS), "m.onnx", save_as_external_data=True, location="weights", size_threshold=0)
    assert panda.check("m.onnx", X, **CLAIM)
    with pytest.raises(panda.Error, match=r"^model: "):
        panda.check(Path("m.onnx").read_bytes(), X, **CLAIM)


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.float64])
def test_rows_give_the_claims_of_their_file_in_every_container(kind, commitment, prover, X):
    rows = (X[:1] * 0.99).astype(kind)
    np.save("rows.npy", rows)
    command_json("prove", DIGITS, "--secret", commitment.secret, "--input", "rows.npy", *FLAGS, "-o", "a.cert")
    by_name = {f"p{index}": column for index, column in enumerate(rows.T)}
    records = [{name: column[0] for name, column in by_name.items()}]
    frame = pd.DataFrame(by_name)
    for held in [rows, rows[0], list(rows), pd.DataFrame(rows), frame, frame.iloc[0], by_name, records]:
        assert panda.verify(commitment, "a.cert", held, **CLAIM).certified == 1


def test_a_data_frame_gives_its_names_and_the_order_of_its_categories(people, decisions):
    frame = people[["age (years)", "sex"]].astype({"sex": pd.CategoricalDtype(["Male", "Female"])})
    codes = frame.assign(sex=frame.sex.cat.codes).to_numpy()
    estimator = LogisticRegression().fit(codes, decisions)
    commitment = panda.commit(estimator, "m", features=frame, categories=frame)
    certificate = panda.Prover(estimator, "m.secret").prove(frame[:3], eps={"age (years)": 0.1})
    assert commitment.model.columns[0].categories == ["Male", "Female"]
    assert [claim.centre for claim in panda.verify(commitment, certificate).claims] == codes[:3].tolist()


def test_no_row_of_a_data_frame_is_skipped_or_misplaced(people, decisions):
    estimator = make_pipeline(SimpleImputer(), LogisticRegression()).fit(people[["income"]], decisions)
    assert panda.check(estimator, pd.DataFrame({"income": [50, None, 60]}, dtype=object), eps=0).total == 3
    with pytest.raises(panda.Error, match=r"^X: row 2\b"):
        panda.check(estimator, pd.DataFrame({"income": ["50", "fifty", "60"]}), eps=0)


def test_the_readme_takes_a_pipeline_to_a_card():
    run_first_example("README.md")
    assert panda.verify("card/model.commitment", "card/certificate.cert").certified == 5
