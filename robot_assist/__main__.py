"""`python -m robot_assist` is `robot-assist`."""

import sys

from robot_assist.cli.main import main

if __name__ == '__main__':
    sys.exit(main())
