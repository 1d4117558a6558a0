"""Decides on applications, and returns with each decision a certificate about it.

Usage: python service.py MODEL.onnx NAME [--port N], after `python commit.py MODEL.onnx NAME`.
"""

import argparse
import base64
import json
import logging
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib.resources import files
from pathlib import Path
from typing import Any

import panda_zk as panda

NUMBERS = ["age", "education_years", "capital_gain", "capital_loss", "hours_per_week", "married"]
CATEGORIES = {"sex": ["Female", "Male"], "race": ["white", "black", "asian", "native", "other"]}
MOST_BYTES = 4096
HERE, VIEWER = Path(__file__).parent, files("panda_zk") / "viewer"
PAGES = {
    "/": (HERE / "index.html", "text/html; charset=utf-8"),
    "/page.js": (HERE / "page.js", "text/javascript"),
    "/receipt.js": (HERE / "receipt.js", "text/javascript"),
    "/panda.js": (VIEWER / "panda.js", "text/javascript"),
    "/panda.wasm": (VIEWER / "panda.wasm", "application/wasm"),
}


class Lender:
    """All requests share it, and its one Prover."""

    def __init__(self, model: Path, name: str) -> None:
        self.commitment = Path(f"{name}.commitment").read_bytes()
        self._prover = panda.Prover(model, f"{name}.secret")
        # Files that do not fit together fail now, and the first applicant waits for no set-up.
        self.decide(dict.fromkeys(NUMBERS, 0) | {column: values[0] for column, values in CATEGORIES.items()})

    def decide(self, application: Any) -> dict[str, str]:
        # A further key, such as `label`, would change the claim.
        if not isinstance(application, dict) or application.keys() != {*NUMBERS, *CATEGORIES}:
            raise ValueError(f"an application has exactly the fields {', '.join([*NUMBERS, *CATEGORIES])}")
        # Without a label, the claim is about the model's own decision. Where that cannot be shown to be the same
        # for every sex and race, the certificate lists the claim as not certified.
        certificate = self._prover.prove([application], sensitive=list(CATEGORIES), partial=True)
        claim = panda.verify(self.commitment, certificate, at_least=0).claims[0]
        # Only the bytes go out. The certificate's other fields hold a margin, which tells of the weights.
        return {"decision": str(claim.label_name), "certificate": base64.b64encode(bytes(certificate)).decode()}


def handler_for(lender: Lender) -> type[BaseHTTPRequestHandler]:
    class Handler(BaseHTTPRequestHandler):
        timeout = 10

        def do_GET(self) -> None:
            path = self.path.partition("?")[0]
            if path == "/model.commitment":
                self.answer(200, "application/octet-stream", lender.commitment)
            elif path in PAGES:
                file, kind = PAGES[path]
                self.answer(200, kind, file.read_bytes())
            else:
                self.send_error(404)

        def do_POST(self) -> None:
            try:
                length = int(self.headers.get("Content-Length", 0))
                if not 0 < length <= MOST_BYTES:
                    raise ValueError(f"an application has 1 to {MOST_BYTES} bytes")
                status, result = 200, lender.decide(json.loads(self.rfile.read(length)))
            except (ValueError, RecursionError, panda.Error) as cause:
                status, result = 400, {"error": str(cause)}
            self.answer(status, "application/json", json.dumps(result).encode())

        def answer(self, status: int, kind: str, body: bytes) -> None:
            self.send_response(status)
            self.send_header("Content-Type", kind)
            self.send_header("Content-Length", str(len(body)))
            self.send_header("Content-Security-Policy", "script-src 'self' 'wasm-unsafe-eval'")
            self.end_headers()
            self.wfile.write(body)

    return Handler


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path)
    parser.add_argument("name", help="of the commitment and the secret, without an ending")
    parser.add_argument("--port", type=int, default=8000)
    arguments = parser.parse_args()
    # Each receipt would repeat the same notes.
    logging.getLogger("panda_zk").setLevel(logging.ERROR)
    try:
        if not (VIEWER / "panda.wasm").is_file():
            raise panda.Error("the page needs the viewer, which a release's wheel carries")
        lender = Lender(arguments.model, arguments.name)
        server = ThreadingHTTPServer(("127.0.0.1", arguments.port), handler_for(lender))
    except (OSError, panda.Error) as cause:
        parser.error(str(cause))
    fingerprint = panda.inspect(lender.commitment).fingerprint
    print(f"http://127.0.0.1:{server.server_port}/?fingerprint={fingerprint}", flush=True)
    server.serve_forever()


if __name__ == "__main__":
    main()
