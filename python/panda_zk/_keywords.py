"""The keywords' types. Each is the option of that name, which `panda COMMAND --help` describes.

A new option works as a keyword at once. It is listed here for editors and type checkers.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from os import PathLike
from typing import Any, Literal, SupportsBytes, TypeAlias, TypedDict

Location: TypeAlias = str | PathLike[str]
#: A file: its path, its bytes, or the result that holds it.
Source: TypeAlias = Location | bytes | SupportsBytes
#: An array, a tensor, a data frame, columns by name, a list of rows, or one or more paths.
Rows: TypeAlias = Any
#: One for each row, a path, or a table that has further columns beside `label`, such as groups.
Labels: TypeAlias = Any
#: Text such as "2/255" is exact, and a float counts as the shortest decimal that reads back as it.
Number: TypeAlias = float | Fraction | str
Numbers: TypeAlias = Number | Sequence[Number]


class Tables(TypedDict, total=False):
    encoding: str | None
    delimiter: str | None
    decimal: Literal["point", "comma"] | None
    header: bool | None
    label_column: str | int | None
    ignore_columns: str | Sequence[str | int] | None
    sheet: str | None
    arrays: str | Sequence[str] | None
    #: Each column's values in the order of their codes, or a data frame with categorical columns.
    categories: Mapping[str, Sequence[object]] | Rows | None


class Pixels(TypedDict, total=False):
    pixel_range: Numbers | None
    pixel_mean: Numbers | None
    pixel_std: Numbers | None
    pixel_max: Number | None
    channels: Literal["grey", "rgb", "bgr", "rgba"] | None
    layout: Literal["chw", "hwc"] | None
    alpha: Literal["ignore", "black", "white"] | None


class Claims(Tables, Pixels, total=False):
    vnnlib: Source | Sequence[Source] | None
    eps: Number | Mapping[str, Number] | None
    pixel_eps: Number | None
    label: int | Number | None
    labels: Labels | None
    target: int | str | None
    clip: Numbers | None
    norm: Literal["inf", "2", 2] | None
    #: Columns' names, or each column's values: {"sex": [0, 1], "age": "18..70"}.
    sensitive: str | Sequence[str] | Mapping[str, Sequence[object] | str] | None
    threshold: Number | None
    #: For a regressor: how far its outputs may be from the label or, without labels, from one hidden value.
    within: Number | None
    publish_decisions: bool
    #: The column for whose values the claims are counted.
    by: str | None
    at_least: int | None


class OwnersClaims(Claims, total=False):
    #: A seal's opening, in place of `X`.
    sealed: Location | bytes | None


class Bounds(TypedDict, total=False):
    method: Literal["alpha", "crown"] | None
    depth: int | Literal["full"] | None
    split: int | Literal["auto"] | None


class Memory(TypedDict, total=False):
    no_memory_check: bool


class Names(TypedDict, total=False):
    #: The inputs' names, or a data frame or a file that has them.
    features: Sequence[str] | Rows | None
    classes: Sequence[object] | None


class Inspect(TypedDict, total=False):
    model_output: str | None
    dense: bool
    publish_units: bool


class Check(OwnersClaims, Bounds, Memory, Names, Inspect, total=False):
    no_units: bool
    max_eps: bool
    plot: Location | None
    counterexamples: Location | None


class Commit(Tables, Memory, Names, Inspect, total=False):
    publish_slopes: bool


class CheckSeal(Tables, Pixels, total=False):
    labels: Labels | None
    classes: Sequence[object] | None


class Seal(CheckSeal, total=False):
    #: A commitment, which gives the inputs' shape, names and categories, and the classes.
    like: Source | None
    #: The columns to show for each shuffled row, such as a group or "label".
    public: str | Sequence[str] | None


class Prove(OwnersClaims, Bounds, Memory, total=False):
    partial: bool
    #: Such as "3/10".
    shard: str | None


class Expected(TypedDict, total=False):
    fingerprint: str | None
    seal: Source | None
    data_fingerprint: str | None


class Verify(Claims, Expected, total=False):
    classes: Sequence[object] | None


class Card(Expected, total=False):
    by: str | None
    title: str | None
    url: str | None
    viewer: Location | None
