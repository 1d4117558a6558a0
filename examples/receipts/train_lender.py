"""Trains a small model on made-up applicants with the columns of UCI Adult. Writes `lender.onnx`."""

from pathlib import Path

import numpy as np
from skl2onnx import to_onnx
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

ROWS = 3000
rng = np.random.default_rng(0)
age, education, hours = rng.integers(18, 70, ROWS), rng.integers(6, 17, ROWS), rng.integers(10, 60, ROWS)
gain, loss = rng.exponential(2000, (2, ROWS)).round() * (rng.random((2, ROWS)) < 0.1)
married, sex = rng.integers(0, 2, (2, ROWS))
race = np.eye(5)[rng.integers(0, 5, ROWS)]
rows = np.column_stack([age, education, gain, loss, hours, married, sex, race]).astype(np.float32)
score = (age - 44) / 20 + (education - 11) / 2 + (hours - 35) / 15 + (gain - loss) / 4000 + married - 0.5

model = make_pipeline(StandardScaler(), MLPClassifier((8,), solver="lbfgs", alpha=10, max_iter=1000, random_state=0))
model.fit(rows, (score + rng.normal(0, 0.5, ROWS) > 0).astype(int))
Path("lender.onnx").write_bytes(to_onnx(model, rows[:1]).SerializeToString())
