"""Parameter files: the YAML that the nodes take, and `--config` with them."""

from pathlib import Path
from typing import Any

import yaml

from robot_assist.scenario.parameters import Spec


def read_config(path: str | Path, known: tuple[Spec, ...]) -> dict[str, Any]:
    """Return the checked values that a file sets, by name, whichever node it sets them for."""
    by_name = {spec.name: spec for spec in known}
    document = yaml.safe_load(Path(path).read_text(encoding='utf-8'))
    return {
        name: by_name[name].convert(value)
        for section in document.values()
        for name, value in section['ros__parameters'].items()
    }
