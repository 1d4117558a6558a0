from typing import Literal, final

__all__ = ["VERSION", "Failure", "Job", "Prover", "escape", "main", "options", "save"]

VERSION: str

class Failure(Exception):
    """Has the command line's message."""

@final
class Prover:
    """A model and its secret."""

@final
class Job:
    """Work in the background. The names of `inputs` and `outputs` stand for files, which stay in memory."""

    @staticmethod
    def command(words: list[str], inputs: dict[str, bytes], outputs: list[str], prover: Prover | None) -> Job:
        """Starts `panda WORDS`. A `prover` takes the place of the model and the secret that `prove` names."""

    @staticmethod
    def load(model: str, secret: str, model_output: str | None, inputs: dict[str, bytes]) -> Job:
        """Starts to read what `prover` will return."""

    def wait(self, seconds: float) -> bool:
        """Whether the work has ended within that time. Releases the GIL."""

    def stop(self) -> None:
        """Asks the work to end soon."""

    def progress(self) -> tuple[str, int, int]:
        """The stage, its finished steps and all its steps."""

    def take_notes(self) -> list[str]: ...
    def exit_code(self) -> int | None:
        """None while the work goes on. Raises in place of 2."""

    def shown(self) -> tuple[str, list[str]] | None:
        """The result as JSON and as lines."""

    def output(self, name: str) -> bytes | None: ...
    def prover(self) -> Prover | None: ...

def options() -> dict[str, dict[str, Literal["switch", "file", "repeated", "value"]]]:
    """For each command, what each of its options takes."""

def main(words: list[str], viewer: str | None) -> int:
    """Runs the command line. `viewer` is a default for `--viewer`."""

def escape(text: str) -> str:
    """Spells out whatever could steer a terminal."""

def save(path: str, content: bytes, private: bool) -> None:
    """Writes a file whole or not at all. A private one replaces nothing, and only its owner can read it."""
