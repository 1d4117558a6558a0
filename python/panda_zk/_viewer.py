"""The script and WebAssembly that check certificates in a browser."""

from pathlib import Path

FOLDER = Path(__file__).parent / "viewer"


def folder() -> str | None:
    """An install from Git has none, since building it takes Node."""
    return str(FOLDER) if (FOLDER / "panda.wasm").is_file() else None
