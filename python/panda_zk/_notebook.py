"""What notebooks show. All text is escaped here."""

import base64
import gzip
import json
from html import escape
from pathlib import Path
from typing import Any

from . import _viewer

SHOWN_CLAIMS = 20
COLUMNS = ("name", "certified", "margin", "boxes", "max_eps", "cause")


def text(words: str) -> str:
    return f'<pre style="white-space: pre-wrap; max-height: 36rem; overflow: auto">{escape(words)}</pre>'


def check(claims: list[dict[str, Any]], lines: list[str], plot: bytes | None) -> str:
    """The table of any claims, the closing lines and any plot."""
    columns = [column for column in COLUMNS if any(column in claim for claim in claims)]
    rows = [_row("th", columns)]
    rows += [_row("td", [claim.get(column) for column in columns]) for claim in claims[:SHOWN_CLAIMS]]
    if len(claims) > SHOWN_CLAIMS:
        lines = [f"The table has the first {SHOWN_CLAIMS} claims, and to_frame() has all.", *lines]
    html = (f"<table>{''.join(rows)}</table>" if claims else "") + text("\n".join(lines))
    if plot is None:
        return html
    return f'{html}<img alt="Certified accuracy against radius" src="data:image/svg+xml;base64,{_base64(plot)}">'


def widget(commitment: bytes | None, certificate: bytes, fingerprint: str) -> str:
    """A frame in which the browser verifies the certificate. It holds all that it needs, and asks no server."""
    if commitment is None:
        return text("A certificate. To show it here, give Prover the commitment, or keep that beside the secret.")
    if _viewer.folder() is None:
        return text("A certificate. To show it here, install a release's wheel, which carries the viewer.")
    files = {name: (_viewer.FOLDER / name).read_bytes() for name in ("widget.js", "panda.js", "panda.wasm")}
    files |= {"model.commitment": commitment, "model.cert": certificate}
    packed = {name: _base64(gzip.compress(content, compresslevel=6, mtime=0)) for name, content in files.items()}
    script = (Path(__file__).parent / "notebook.js").read_text(encoding="utf-8")
    page = (
        '<!doctype html><meta charset="utf-8"><body style="margin: 0">'
        f'<script type="application/json" id="files">{json.dumps(packed)}</script>'
        f'<template><panda-verifier fingerprint="{escape(fingerprint)}"></panda-verifier></template>'
        f'<script type="module">{script}</script>'
    )
    style = "width: 100%; height: 36rem; border: 0"
    return f'<div><iframe title="PANDA certificate" style="{style}" srcdoc="{escape(page)}"></iframe></div>'


def _row(tag: str, cells: list[Any]) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(_cell(cell))}</{tag}>' for cell in cells)}</tr>"


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.4g}"
    return "" if value is None else str(value)


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()
