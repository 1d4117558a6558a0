"""Exports a scikit-learn estimator. The types of its columns come from what it learnt, so it needs no example."""

import copy
from typing import Any

import numpy as np
from skl2onnx import convert_sklearn
from skl2onnx.common.data_types import FloatTensorType, Int64TensorType, StringTensorType
from sklearn.compose import ColumnTransformer
from sklearn.impute import SimpleImputer
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_is_fitted

from ._errors import Error


def export_estimator(estimator: Any) -> tuple[bytes, list[str] | None]:
    """The ONNX file, and the names of the columns that it takes, if it was fitted with names."""
    check_is_fitted(estimator)
    estimator = copy.deepcopy(estimator)
    steps = _steps(estimator)
    if type(steps[-1]).__name__ in ("TunedThresholdClassifierCV", "FixedThresholdClassifier"):
        raise Error("model: an export would lose its threshold; give the estimator inside it, and threshold=")
    types = _column_types(estimator, steps[0].n_features_in_)
    names = list(steps[0].feature_names_in_) if hasattr(steps[0], "feature_names_in_") else None
    has_input_for_each = names is not None and (isinstance(steps[0], ColumnTransformer) or len(set(types)) > 1)
    if names is not None and has_input_for_each:
        inputs = [(name, kind([None, 1])) for name, kind in zip(names, types, strict=True)]
    elif StringTensorType in types and len(set(types)) > 1:
        raise Error("model: it takes both text and numbers, so fit it on a data frame, whose columns have names")
    else:
        inputs = [("X", (types[0] if len(set(types)) == 1 else FloatTensorType)([None, len(types)]))]
    # Without options of its own, skl2onnx gives a LinearSVC one that it then refuses.
    proto = convert_sklearn(estimator, "model", inputs, options={id(steps[-1]): {}})
    if names is not None and has_input_for_each:
        names = _remove_unused_inputs(proto.graph, names)
    return proto.SerializeToString(), names


def _steps(estimator: Any) -> list[Any]:
    if isinstance(estimator, Pipeline):
        return [inner for _, step in estimator.steps for inner in _steps(step)]
    if hasattr(estimator, "best_estimator_"):
        return _steps(estimator.best_estimator_)
    return [] if estimator is None or isinstance(estimator, str) else [estimator]


def _column_types(estimator: Any, count: int) -> list[Any]:
    """The first step that tells decides. On the way, imputers of text are made fit for skl2onnx."""
    for step in _steps(estimator):
        if isinstance(step, ColumnTransformer):
            return _types_in_parts(step)
        if hasattr(step, "categories_"):
            return [_type_of(categories) for categories in step.categories_]
        if not isinstance(step, SimpleImputer):
            break
        if any(isinstance(value, str) for value in step.statistics_):
            # It exports them only if a missing value is a string, and a missing cell is read as the empty one.
            if not isinstance(step.missing_values, str):
                step.missing_values = ""
            return [StringTensorType] * count
    return [FloatTensorType] * count


def _types_in_parts(whole: Any) -> list[Any]:
    types = [FloatTensorType] * whole.n_features_in_
    for _, part, selection in whole.transformers_:
        positions = _positions(whole, selection)
        for position, kind in zip(positions, _column_types(part, len(positions)), strict=True):
            if kind is not FloatTensorType:
                types[position] = kind
    return types


def _positions(whole: Any, selection: Any) -> list[int]:
    if not isinstance(selection, slice):
        selection = np.atleast_1d(selection)
        if all(isinstance(name, str) for name in selection):
            return [list(whole.feature_names_in_).index(name) for name in selection]
    return [int(position) for position in np.arange(whole.n_features_in_)[selection]]


def _type_of(categories: Any) -> Any:
    if any(isinstance(category, str) for category in categories):
        return StringTensorType
    is_whole = all(isinstance(category, int | np.integer | np.bool_) for category in categories)
    return Int64TensorType if is_whole else FloatTensorType


def _remove_unused_inputs(graph: Any, names: list[str]) -> list[str]:
    """A column that the pipeline drops must not become public, nor be asked of each row."""
    used = {name for node in graph.node for name in node.input}
    kept = []
    for name, tensor in zip(names, list(graph.input), strict=True):
        if tensor.name in used:
            kept.append(name)
        else:
            graph.input.remove(tensor)
    return kept
