"""Commits to a lender's model with the names that the applicant's page expects.

Usage: python commit.py MODEL.onnx NAME
"""

import argparse
from pathlib import Path

import panda_zk as panda
from service import CATEGORIES, NUMBERS

FEATURES = [*NUMBERS, "sex", *(f"race_{race}" for race in CATEGORIES["race"])]


def commit(model: Path, name: str) -> panda.Commitment:
    return panda.commit(model, name, features=FEATURES, categories=CATEGORIES, classes=["refuse", "approve"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path)
    parser.add_argument("name", help="of the commitment and the secret, without an ending")
    arguments = parser.parse_args()
    try:
        print(commit(arguments.model, arguments.name))
    except panda.Error as cause:
        parser.error(str(cause))
