"""Times `Lender.decide`, from an application to its decision and certificate, for each row of a table."""

import argparse
import base64
import csv
import logging
import statistics
import tempfile
import time
from pathlib import Path

import panda_zk as panda
from commit import commit
from service import CATEGORIES, NUMBERS, Lender


def read_applications(table: Path) -> list[dict[str, object]]:
    applications = []
    with table.open(newline="") as file:
        for row in csv.DictReader(file):
            application: dict[str, object] = {name: float(row[name]) for name in NUMBERS}
            application["sex"] = CATEGORIES["sex"][int(row["sex"])]
            application["race"] = next(race for race in CATEGORIES["race"] if row[f"race_{race}"] == "1")
            applications.append(application)
    return applications


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--adult", type=Path, default="../shared/corpus/adult", help="has income.onnx and people.csv")
    folder = parser.parse_args().adult
    if not (folder / "income.onnx").is_file():
        parser.error(f"{folder} holds no income.onnx")
    logging.getLogger("panda_zk").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as scratch:
        commit(folder / "income.onnx", f"{scratch}/lender")
        lender = Lender(folder / "income.onnx", f"{scratch}/lender")

    applications, walls, cpus, sizes = read_applications(folder / "people.csv"), [], [], []
    for application in applications:
        wall_start, cpu_start = time.perf_counter(), time.process_time()
        receipt = lender.decide(application)
        wall, cpu = time.perf_counter() - wall_start, time.process_time() - cpu_start
        certificate = base64.b64decode(receipt["certificate"])
        # A claim that is not certified needs no proof, and would flatter the figures.
        if panda.verify(lender.commitment, certificate, at_least=0).certified:
            walls.append(1000 * wall)
            cpus.append(1000 * cpu)
            sizes.append(len(certificate))
    print(f"{len(walls)} of {len(applications)} receipts are certified, of {max(sizes) / 1024:.0f} KiB each.")
    for name, times in [("Wall time", walls), ("CPU time", cpus)]:
        print(f"{name}: median {statistics.median(times):.0f} ms, at most {max(times):.0f} ms")


if __name__ == "__main__":
    main()
