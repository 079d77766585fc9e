import sys

from vortexpin.cli import main

sys.exit(main())
