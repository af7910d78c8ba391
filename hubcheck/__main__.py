import gc
import os
import sys


def run() -> int:
    """Settings for a process of our own, made before anything heavy is imported."""
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # Looking for them reads every package.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(300_000)  # Imports make many objects and little garbage.
    from hubcheck.cli import main

    status = main()
    gc.freeze()  # Spares a last collection at exit.
    return status


if __name__ == "__main__":
    sys.exit(run())
