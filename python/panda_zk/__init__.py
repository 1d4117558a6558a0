"""Zero-knowledge certificates that a committed neural network is robust or fair.

The owner runs `check`, then `commit` once, then `Prover.prove`. Anyone runs `verify`.
Keywords are the options of the `panda` command, and results have the fields of its JSON.
"""

from . import _native
from ._commands import card, check, commit, inspect, merge, verify
from ._errors import Error, NotCertified, Rejected
from ._prover import Prover
from ._results import Card, Certificate, Check, Commitment, File, Report, Result

__version__ = _native.VERSION
__all__ = [
    "Card",
    "Certificate",
    "Check",
    "Commitment",
    "Error",
    "File",
    "NotCertified",
    "Prover",
    "Rejected",
    "Report",
    "Result",
    "card",
    "check",
    "commit",
    "inspect",
    "merge",
    "verify",
]
