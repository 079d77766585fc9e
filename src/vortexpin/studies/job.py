"""What a stage's function is given."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Job:
    label: str
    settings: dict[str, Any]
    input_paths: dict[str, list[str]]
    output_paths: dict[str, list[str]]
    threads: int = 1

    def inputs(self, name: str) -> list[Path]:
        return [Path(path) for path in self.input_paths.get(name, [])]

    def outputs(self, name: str) -> list[Path]:
        return [Path(path) for path in self.output_paths[name]]

    def input(self, name: str) -> Path:
        (path,) = self.inputs(name)
        return path

    def output(self, name: str) -> Path:
        (path,) = self.outputs(name)
        return path
