"""Tables for the terminal."""

from collections.abc import Sequence


def print_table(rows: Sequence[Sequence[str]], alignment: str) -> None:
    """Print rows in columns. `alignment` has a `<` or a `>` for each."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, alignment, widths, strict=True)
        print('  '.join(f'{cell:{side}{width}}' for cell, side, width in cells).rstrip())
