"""Turns keywords into the words of a command, and values into the files that those words name."""

import difflib
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from . import _native, _rows
from ._errors import Error

OPTIONS = _native.options()
#: These are arguments of their own in Python, or only make sense in a terminal.
NOT_KEYWORDS = {"input", "output", "secret", "commitment", "check", "opening", "serve", "port"}


class Request:
    """One command. A name in angle brackets stands for a file that stays in memory."""

    def __init__(self, command: str) -> None:
        self.command = command
        self.inputs: dict[str, bytes] = {}
        self.outputs: list[str] = []
        self._options: list[str] = []
        self._arguments: list[str] = []
        self._tables: list[str] = []

    def words(self) -> list[str]:
        return [self.command, *self._options, "--", *self._arguments]

    def holds_table(self, name: str) -> bool:
        return name in self._tables

    def hold(self, name: str, file: Any) -> str:
        """The word for a file, which is given as a path or as bytes."""
        if is_path(file):
            return os.fsdecode(file)
        if not _is_bytes(file):
            raise Error(f"{name}: expected a path or bytes, and not {type(file).__name__}")
        word, copies = f"<{name}>", 1
        while word in self.inputs:
            copies += 1
            word = f"<{name} {copies}>"
        self.inputs[word] = bytes(file)
        return word

    def hold_data(self, keyword: str, data: Any) -> list[str]:
        """The words for one or more files, or for rows, labels or names that are given as values."""
        takes_values = keyword in ("labels", "features") or (keyword == "X" and not _are_files(data))
        if takes_values and not _is_file(data):
            with _blaming(keyword):
                return [self._hold_values(keyword, data)]
        return [self.hold(keyword, file) for file in _one_or_more(keyword, data)]

    def add_argument(self, name: str, file: Any) -> None:
        self._arguments.append(self.hold(name, file))

    def add_arguments(self, name: str, files: Any) -> None:
        for file in _one_or_more(name, files):
            self.add_argument(name, file)

    def add_file(self, option: str, file: Any, name: str | None = None) -> None:
        self._options.append(f"--{option}={self.hold(name or option, file)}")

    def add_output(self, option: str, path: Any) -> str:
        """Returns its word. Without a path, it stays in memory."""
        if path is None:
            self.outputs.append(word := f"<{option}>")
        else:
            word = as_path(option, path)
            # Results name their files in JSON.
            if any("\ud800" <= character <= "\udfff" for character in word):
                raise Error(f"{word!r} is not valid text; choose another name")
        self._options.append(f"--{option}={word}")
        return word

    def add_keywords(self, keywords: Mapping[str, Any], rows: Any = None) -> None:
        given = {keyword: value for keyword, value in keywords.items() if value is not None}
        for keyword in given.keys() & {"label_column", "ignore_columns"}:
            with _blaming("X"):
                if _rows.has_numbered_columns(rows):
                    # The frame's own numbers usually start at 0, and those of an array's columns at 1.
                    raise Error(f"{keyword}: the columns of X have numbers for names; give them names of text")
        if rows is not None and self.command == "seal":
            self._arguments += self.hold_data("X", rows)
        elif rows is not None:
            self._options += [f"--input={word}" for word in self.hold_data("X", rows)]
        for keyword, value in given.items():
            with _blaming(keyword):
                self._add_keyword(keyword, value)
        # These options would apply to a table on disk as well, which may be written otherwise.
        if self.holds_table("<X>") and not is_path(given.get("features")):
            for keyword in _rows.TABLE_KEYWORDS.keys() - given.keys():
                self._add_keyword(keyword, _rows.TABLE_KEYWORDS[keyword])

    def _add_keyword(self, keyword: str, value: Any) -> None:
        option, kinds = keyword.replace("_", "-"), OPTIONS[self.command]
        if option not in kinds or option in NOT_KEYWORDS:
            known = [name.replace("-", "_") for name in kinds.keys() - NOT_KEYWORDS]
            guess = "".join(f"; did you mean {name!r}?" for name in difflib.get_close_matches(keyword, known, n=1))
            raise Error(f"{self.command} has no keyword {keyword!r}{guess}")
        if keyword in ("by", "public"):
            self._options += [f"--{option}={name}" for name in _column_names(keyword, value)]
        elif keyword in ("label", "target") and _is_list(value):
            raise Error(f"{keyword}: expected one for all rows; labels= takes a label for each")
        elif kinds[option] == "switch":
            if str(value) not in ("True", "False") or isinstance(value, str):
                raise Error(f"{keyword}: expected True or False")
            self._options += [f"--{option}"] if value else []
        elif kinds[option] == "file":
            self._options += [f"--{option}={word}" for word in self.hold_data(keyword, value)]
        elif kinds[option] == "repeated":
            self._options += [f"--{option}={text}" for text in _repeated(keyword, value)]
        else:
            self._options.append(f"--{option}={_spell(keyword, value)}")

    def _hold_values(self, keyword: str, data: Any) -> str:
        if keyword == "features":
            return self.hold(keyword, _rows.encode_names(data))
        columns = _rows.label_columns_of(data) if keyword == "labels" else _rows.columns_of(data)
        if columns is None:
            return self.hold(keyword, (_rows.encode_labels if keyword == "labels" else _rows.encode_array)(data))
        self._tables.append(self.hold(keyword, _rows.encode_table(columns)))
        return self._tables[-1]


@contextmanager
def _blaming(keyword: str) -> Iterator[None]:
    try:
        yield
    except (TypeError, ValueError) as cause:
        raise Error(f"{keyword}: {cause}") from cause


def is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def as_path(keyword: str, value: Any) -> str:
    if not is_path(value):
        raise Error(f"{keyword}: expected a path, and not {type(value).__name__}")
    return os.fsdecode(value)


def _is_bytes(value: Any) -> bool:
    return isinstance(value, bytes | bytearray | memoryview) or hasattr(type(value), "__bytes__")


def _is_file(value: Any) -> bool:
    return is_path(value) or _is_bytes(value)


def _are_files(value: Any) -> bool:
    return isinstance(value, list | tuple) and all(map(_is_file, value))


def _column_names(keyword: str, value: Any) -> list[str]:
    """Refuses a column's own values, which the message that finds no such column would repeat."""
    are_several = keyword == "public" and (isinstance(value, list | tuple) or type(value).__name__ == "Index")
    names = list(value) if are_several else [value]
    if not all(isinstance(name, str) for name in names):
        raise Error(f"{keyword}: expected a column's name; its values belong in X, or in labels= beside the labels")
    return [_spell(keyword, [name]) if keyword == "public" else name for name in names]


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not _is_file(value) and getattr(value, "ndim", 1) > 0


def _one_or_more(keyword: str, files: Any) -> list[Any]:
    files = list(files) if _is_list(files) else [files]
    if not files:
        raise Error(f"{keyword}: the list is empty")
    return files


def _looks_like_range(values: Any) -> bool:
    return isinstance(values, tuple) and len(values) == 2 and not any(isinstance(end, str) for end in values)


def _repeated(keyword: str, value: Any) -> list[str]:
    if keyword == "categories" and hasattr(value, "columns"):
        value = _rows.categories_of(value)
    if isinstance(value, Mapping):
        if keyword == "sensitive" and any(map(_looks_like_range, value.values())):
            raise Error('sensitive: a pair may mean two values or a range; write [18, 70] or "18..70"')
        return [f"{name}={_spell(keyword, values)}" for name, values in value.items()]
    return [_spell(keyword, item) for item in (value if _is_list(value) else [value])]


def _spell(keyword: str, value: Any) -> str:
    if isinstance(value, Mapping):
        value = [f"{name}={_spell(keyword, item)}" for name, item in value.items()]
    if hasattr(value, "detach"):
        value = _rows.as_array(value)
    if _is_bytes(value):
        # They may be a secret's or an opening's, which a message must not repeat.
        raise Error(f"{keyword}: expected text or a number, and not {type(value).__name__}")
    if not _is_list(value):
        return os.fsdecode(value) if is_path(value) else str(value)
    items = [str(item) for item in value]
    for item in items:
        if "," in item:
            raise Error(f"{keyword}: {item!r} holds a comma, which would split it in two")
    return ",".join(items)
