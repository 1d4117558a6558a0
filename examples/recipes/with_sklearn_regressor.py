"""Trains a regressor on a made-up table of pay, with text and gaps. Writes `salaries.onnx` and `candidates.csv`."""

from pathlib import Path

import numpy as np
import pandas as pd
from skl2onnx import to_onnx
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, OrdinalEncoder, StandardScaler

ROWS, HELD_OUT = 3000, 20
rng = np.random.default_rng(0)
table = pd.DataFrame(
    {
        "last_salary": rng.lognormal(11, 0.3, ROWS).round(-2),  # in dollars
        "first_job_year": rng.integers(1985, 2025, ROWS),
        "role": rng.choice(["engineering", "sales", "customer care"], ROWS),
        "education": rng.choice(["school", "college", "graduate"], ROWS),
        "sex": rng.choice(["Female", "Male"], ROWS),
        "race": rng.choice(["Asian", "Black", "White", "Other"], ROWS),
    }
)
salaries = (
    0.7 * table.last_salary
    + 4000 * np.sqrt(2025 - table.first_job_year)
    + 12000 * (table.role == "engineering")
    + 5000 * (table.education == "graduate")
    + rng.normal(0, 3000, ROWS)
)
for column in ["last_salary", "role"]:
    table[column] = table[column].mask(rng.random(ROWS) < 0.1)

# skl2onnx exports an imputer of text only if a missing value is a string, and computes in float32.
table = table.fillna({"role": ""}).astype({"last_salary": np.float32})
table = table.astype(dict.fromkeys(["role", "education", "sex", "race"], object))

numbers = make_pipeline(SimpleImputer(strategy="median"), StandardScaler())
text = make_pipeline(SimpleImputer(strategy="most_frequent", missing_values=""), OneHotEncoder())
columns = make_column_transformer(
    (numbers, ["last_salary", "first_job_year"]),
    (text, ["role"]),
    (OrdinalEncoder(categories=[["school", "college", "graduate"]]), ["education"]),
    (OneHotEncoder(drop="first"), ["sex", "race"]),
)
# The targets stay in dollars, which the default learning rate would take too long to reach.
model = make_pipeline(columns, MLPRegressor(hidden_layer_sizes=(8,), learning_rate_init=0.5, random_state=0))
model.fit(table[HELD_OUT:], salaries[HELD_OUT:])

Path("salaries.onnx").write_bytes(to_onnx(model, table[:1]).SerializeToString())
table[:HELD_OUT].to_csv("candidates.csv", index=False)
