import sys

from ssray.cli.main import main

status = main()
# After an interrupt inside exec(), even a caught one, `python -m` would end by SIGINT and not
# with this status. Only another exec() makes CPython forget it.
exec("")
sys.exit(status)
