import sys

from linefix.cli import main

sys.exit(main())
