"""The `panda` command."""

import signal
import sys

from . import _native, _viewer


def main() -> None:
    # Python's own handler would wait for the command to end.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(["panda", *sys.argv[1:]], _viewer.folder()))


if __name__ == "__main__":
    main()
