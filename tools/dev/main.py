# SPDX-License-Identifier: MIT
"""Starts ./dev: makes the checkout importable and turns failures into messages."""

import signal
import sys
from pathlib import Path

if __name__ == "__main__":
    if sys.version_info < (3, 11):
        sys.exit("dev: please install Python 3.11 or later")
    sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
    from tools.dev import commands
    from tools.lib import process

    # Servers and test programs are then stopped in good order.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        sys.exit(commands.dispatch(sys.argv[1:]))
    except process.Failure as failure:
        process.say(str(failure))
        sys.exit(1)
    except BrokenPipeError:
        sys.exit(128 + signal.SIGPIPE)
    except OSError as error:
        process.say(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
