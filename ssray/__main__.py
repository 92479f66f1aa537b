import sys

from ssray.cli.main import main

sys.exit(main())
