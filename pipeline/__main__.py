import os
import sys

if __name__ == "__main__":
    # `python -m` puts the current folder first, and that may be a folder of someone's data.
    if sys.path[0] == os.getcwd() != os.path.dirname(os.path.dirname(__file__)):  # noqa: PTH109, PTH120
        del sys.path[0]

    from pipeline.cli import main

    main()
