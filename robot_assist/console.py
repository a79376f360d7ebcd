"""The terminal, as every command and node uses it."""

import io
import logging
import sys


def open_console() -> None:
    """Show our notes and warnings, and escape any name that the terminal cannot encode."""
    logging.basicConfig(format='%(message)s')
    logging.getLogger('robot_assist').setLevel(logging.INFO)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors='backslashreplace')
