"""Seals, which let certificates be about private rows."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from . import _keywords
from ._errors import Error, Rejected
from ._jobs import logger, run
from ._keywords import Location, Rows, Source
from ._request import Request, as_path
from ._results import Result, Seal

if TYPE_CHECKING:
    from typing_extensions import Unpack


def seal(X: Rows, name: Location, **keywords: Unpack[_keywords.Seal]) -> Seal:
    """Commits to private rows. Writes `NAME.seal`, to publish, and `NAME.opening`, which holds the rows.

    Give the opening only to owners who may see the rows. `like` is a commitment whose inputs the rows must fit.
    The columns of `public` are shown for each shuffled row; `print` the result to see all that is public.

        seal = panda.seal(people, "applicants", labels=y, like=commitment, public=["sex"])
        prover.prove(sealed=seal.opening, sensitive="sex", partial=True)
    """
    request = Request("seal")
    request.add_output("output", as_path("name", name))
    _add_rows(request, X, keywords)
    answer = run(request)
    return Seal(answer, answer.file(answer.fields["seal"]))


def check_seal(seal: Source, opening: Source, X: Rows, **keywords: Unpack[_keywords.CheckSeal]) -> Result:
    """Raises `Rejected` unless the seal holds exactly these rows and labels, in whichever order.

    The result's `left_out` names any columns of the rows that the seal does not hold.
    """
    request = Request("seal")
    request.add_file("check", seal, name="seal")
    request.add_file("opening", opening)
    _add_rows(request, X, keywords)
    answer = run(request)
    if answer.fields["matches"] is not True:
        raise Rejected(answer.lines[-1], Result(answer))
    # Nobody reads a result that raised nothing.
    if answer.fields["left_out"]:
        answer.notes.append(answer.lines[-1].removeprefix("MATCHES: "))
        logger.warning("note: %s", answer.notes[-1])
    return Result(answer)


def _add_rows(request: Request, rows: Rows, keywords: Mapping[str, Any]) -> None:
    if rows is None:
        raise Error("X: expected an array, a tensor, a data frame or a path, and not None")
    request.add_keywords(keywords, rows)
