"""Zero-knowledge certificates that a committed neural network is robust or fair.

The owner runs `check`, then `commit` once, then `Prover.prove`. Anyone runs `verify`.
Whoever holds private rows runs `seal`, and the owner then proves claims about them without showing them.
Keywords are the options of the `panda` command, and results have the fields of its JSON.
"""

from . import _native
from ._commands import card, check, commit, inspect, merge, verify
from ._errors import Error, NotCertified, Rejected
from ._prover import Prover
from ._records import Claim, Finding, Gaps, Group, Rate
from ._results import Card, Certificate, Check, Commitment, File, Report, Result, Seal
from ._seals import check_seal, seal

__version__ = _native.VERSION
__all__ = [
    "Card",
    "Certificate",
    "Check",
    "Claim",
    "Commitment",
    "Error",
    "File",
    "Finding",
    "Gaps",
    "Group",
    "NotCertified",
    "Prover",
    "Rate",
    "Rejected",
    "Report",
    "Result",
    "Seal",
    "card",
    "check",
    "check_seal",
    "commit",
    "inspect",
    "merge",
    "seal",
    "verify",
]
