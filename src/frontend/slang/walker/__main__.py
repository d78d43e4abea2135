"""Has slang elaborate a design, and writes its tree in the JSON form of the types in `src/rtl`.

The walker only translates: every decision about meaning belongs in Rust. A kind of node that it does
not know is an error. It starts before its request is ready, and waits for its input to close.
"""

import gc
import json
import os
import resource
import sys

# The status by which firstfail knows to try another Python.
UNAVAILABLE = 3
STACK_BYTES = 100 << 20


def main(version: str, request_file: str, reply_file: str) -> int:
    gc.disable()
    try:
        import pyslang
    except ImportError:
        return UNAVAILABLE
    if pyslang.__version__ != version:
        return UNAVAILABLE
    # The folder is firstfail's own, and is there to keep the bytecode.
    sys.dont_write_bytecode = False
    from elaborate import answer

    hard = resource.getrlimit(resource.RLIMIT_STACK)[1]
    soft = STACK_BYTES if hard == resource.RLIM_INFINITY else min(hard, STACK_BYTES)
    try:
        resource.setrlimit(resource.RLIMIT_STACK, (soft, hard))
    except (OSError, ValueError):
        pass
    sys.stdin.read()
    with open(request_file, encoding="utf-8") as file:
        reply = answer(json.load(file))
    with open(reply_file, "w", encoding="utf-8") as file:
        file.write(reply)
    return 0


# Taking the tree down again would cost as much as building it, and would bury an error under a list of leaks.
try:
    os._exit(main(*sys.argv[1:]))
except Exception as error:
    sys.excepthook(type(error), error, error.__traceback__)
    os._exit(1)
