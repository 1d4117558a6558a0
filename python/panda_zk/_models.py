"""Models, as the bytes of ONNX files. No weights go through the disk."""

import copy
import logging
import sys
import warnings
from dataclasses import dataclass
from typing import Any

from . import _rows
from ._errors import Error
from ._request import is_path


@dataclass(repr=False)
class Onnx:
    #: A path or bytes.
    file: Any
    #: Whether the bytes were made here, so that nobody else has them.
    is_exported: bool = False
    #: The inputs' names, which a file can lose or respell.
    features: list[str] | None = None


def as_onnx(model: Any, example: Any) -> Onnx:
    if is_path(model) or isinstance(model, bytes | bytearray | memoryview):
        return Onnx(model)
    try:
        return _convert(model, example)
    except Error:
        raise
    except ImportError as cause:
        extra = "torch" if _is_module(model) else "sklearn"
        remedy = f"the extra panda-zk[{extra}] installs versions that work together"
        raise Error(f"model: its exporter cannot be imported ({cause}); {remedy}") from cause
    except Exception as cause:  # noqa: BLE001
        # An exporter's whole message can list a node's attributes, which are weights.
        reason = str(cause).strip().partition("\n")[0].partition("attributes=")[0][:200]
        raise Error(f"model: it cannot be exported to ONNX: {type(cause).__name__}: {reason!r}") from None


def _convert(model: Any, example: Any) -> Onnx:
    # `torch.onnx.export` returns a program that holds the model.
    proto = getattr(model, "model_proto", model)
    if hasattr(proto, "SerializeToString"):
        return Onnx(proto.SerializeToString())
    if _is_module(model):
        return Onnx(_export_module(model, example), is_exported=True)
    if hasattr(model, "fit") and hasattr(model, "get_params"):
        from ._estimators import export_estimator

        file, features = export_estimator(model)
        return Onnx(file, is_exported=True, features=features)
    kinds = "a path, bytes, an onnx.ModelProto, a torch.nn.Module or a scikit-learn estimator"
    raise Error(f"model: expected {kinds}, and not {type(model).__name__}")


def _is_module(model: Any) -> bool:
    return "torch" in sys.modules and isinstance(model, sys.modules["torch"].nn.Module)


def _export_module(module: Any, example: Any) -> bytes:
    import torch

    if example is None or is_path(example):
        raise Error("model: a torch.nn.Module needs example=, a batch of the inputs that it takes")
    # The caller's module keeps its device, and stays in training if it is.
    module = copy.deepcopy(module).cpu().eval()
    kind = next((weights.dtype for weights in module.parameters()), torch.float32)
    row = torch.zeros((1, *_rows.as_array(example).shape[1:]), dtype=kind)
    logger = logging.getLogger("torch.onnx")
    level = logger.level
    # The exporter talks of its own internals, such as operators of packages that are not installed.
    logger.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)
            program = torch.onnx.export(module, (row,), dynamo=True, verbose=False)
    finally:
        logger.setLevel(level)
    return bytes(program.model_proto.SerializeToString())
