"""Results, which have the fields of the command line's JSON. A field that the JSON leaves out is None."""

from __future__ import annotations

import builtins
import copy
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar, Literal

from . import _native, _notebook
from ._errors import Error
from ._jobs import Answer, failures
from ._keywords import Location
from ._request import Request, as_path


class Record:
    """A JSON object whose fields are attributes. `record["class"]` reaches one whose name Python reserves."""

    #: The types of the objects inside this one, by field.
    _inner: ClassVar[dict[str, type[Record]]] = {}

    def __init__(self, fields: dict[str, Any]) -> None:
        self._fields = fields
        for name, value in fields.items():
            setattr(self, name, _as_records(value, self._inner.get(name, Record)))

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"{type(self).__name__} has no field {name!r}")

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={self[name]!r}' for name in self._fields)})"

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return copy.deepcopy(self._fields)


def _as_records(value: Any, kind: type[Record]) -> Any:
    if isinstance(value, dict):
        return kind(value)
    return [_as_records(item, kind) for item in value] if isinstance(value, list) else value


class Finding(Record):
    """What became of a claim. Margins, radii and counterexamples tell of the weights, so keep them private."""

    name: str
    certified: bool
    margin: float | None
    cause: Literal["violated", "on-edge", "too-wide", "bounds-too-large", "not-examined"] | None = None
    counterexample: Record | None = None
    edge_input: list[float] | None = None
    max_eps: float | None = None


class Claim(Record):
    """A claim of a valid certificate. It holds if it is `certified`, and `statement` says what that means."""

    name: str
    certified: bool
    statement: str
    kind: str
    label: int | None = None
    label_name: str | None = None
    target: int | None = None
    threshold: float | None = None
    norm: str | None = None
    radius: float | None = None
    radii: list[Record] | None = None
    clip: list[float] | None = None
    centre: list[float] | None = None
    sensitive: list[Record] | None = None
    cases: list[Record] | None = None


class Result(Record):
    """What a command gave. `print` shows the command line's words, and `notes` has what it skipped or guessed."""

    def __init__(self, answer: Answer) -> None:
        super().__init__(answer.fields)
        self.notes, self._lines = answer.notes, answer.lines

    def __str__(self) -> str:
        return "\n".join(self._lines)

    def __repr__(self) -> str:
        shown = [name for name in ("kind", "certified", "total", "fingerprint", "cause") if name in self._fields]
        return f"<{' '.join([type(self).__name__, *(f'{name}={self[name]!r}' for name in shown)])}>"

    def _repr_html_(self) -> str:
        return _notebook.text(str(self))

    def to_frame(self, field: str = "claims") -> Any:
        """A pandas data frame with a row for each claim, or for each item of another list."""
        try:
            import pandas
        except ImportError as cause:
            raise Error("to_frame needs pandas: pip install pandas") from cause
        if not isinstance(self._fields.get(field), list):
            raise Error(f"this result has no list of {field!r}")
        return pandas.json_normalize(self._fields[field])


class Counted(Result):
    """A result about claims."""

    certified: int
    total: int
    summary: str | None = None
    scope: list[str] | None = None


class Check(Counted):
    """What would be certified. It is true if all claims are, or `at_least` of them."""

    _inner: ClassVar[dict[str, type[Record]]] = {"claims": Finding}
    claims: list[Finding]
    depth: int | Literal["full"]
    prove_memory_bytes: int
    other_depths: list[Record] | None = None

    def __init__(self, answer: Answer, plot: bytes | None) -> None:
        super().__init__(answer)
        self._is_enough, self._plot = answer.exit_code == 0, plot

    def __bool__(self) -> bool:
        return self._is_enough

    def _repr_html_(self) -> str:
        return _notebook.check(self._fields["claims"], self._lines[self.total :], self._plot)


class Report(Counted):
    """What a valid certificate proves."""

    _inner: ClassVar[dict[str, type[Record]]] = {"claims": Claim}
    claims: list[Claim]
    valid: bool
    fingerprint: str
    model: Record
    distinct: Record | None = None
    claimed_features: list[str] | None = None
    given: Record | None = None


class Card(Result):
    """A folder to publish."""

    valid: bool
    fingerprint: str
    files: list[str]


class File(Result):
    """A result that holds a public file, which `bytes` and `save` give."""

    fingerprint: str
    bytes: int

    def __init__(self, answer: Answer, content: builtins.bytes) -> None:
        super().__init__(answer)
        self._content = content

    def __bytes__(self) -> builtins.bytes:
        return self._content

    def save(self, path: Location) -> Path:
        """Writes the file whole or not at all, and never over a secret, a commitment or a model."""
        with failures(Request("save")):
            _native.save(as_path("path", path), self._content, False)
        return Path(path)


class Commitment(File):
    """A model's public commitment. `commitment` and `secret` are the paths of the two files."""

    commitment: str
    secret: str
    model: Record


class Certificate(File, Counted):
    """A certificate or a shard. Publish its bytes: they hold the claims, but not the margins that `claims` has."""

    _inner: ClassVar[dict[str, type[Record]]] = {"claims": Finding}
    claims: list[Finding]
    depth: int | Literal["full"]
    output: str | None
    shard: str | None = None

    def __init__(self, answer: Answer, content: builtins.bytes, commitment: builtins.bytes | None) -> None:
        super().__init__(answer, content)
        self._commitment = commitment

    def __reduce__(self) -> tuple[Callable[..., Certificate], tuple[Any, ...]]:
        """A pickle may be sent where the certificate is, so it holds no margins either."""
        fields = self._fields | {"claims": [claim | {"margin": None} for claim in self._fields["claims"]]}
        answer = Answer(0, fields, [f"{self.certified} of {self.total} certified."], [], {})
        return Certificate, (answer, self._content, self._commitment)

    def _repr_html_(self) -> str:
        if self.shard is not None:
            return _notebook.text(f"Shard {self.shard}. `panda.merge` joins it to the others.")
        return _notebook.widget(self._commitment, self._content, self.fingerprint)
