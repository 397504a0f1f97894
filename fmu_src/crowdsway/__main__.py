"""`python -m crowdsway` is the `crowdsway` command."""

from crowdsway.cli import main

main()
