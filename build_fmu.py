"""The same as `crowdsway build`: python build_fmu.py CASE --out DIR"""

import sys

from crowdsway.cli import main

if __name__ == "__main__":
    main(["build", *sys.argv[1:]])
