"""Checkpoints of a simulation. An interrupted run loses about a minute, and gives the same results."""

import hashlib
import time
import zipfile
from pathlib import Path

import numpy as np

from vortexpin.core.files import atomic_path, remove_partial_files
from vortexpin.core.fingerprint import source_digest
from vortexpin.core.plain_data import modules_of
from vortexpin.dynamics.model import Engine, Model
from vortexpin.dynamics.run import Run
from vortexpin.pinscapes.landscape import Landscape

INTERVAL = 60.0  # seconds


class Checkpoint:
    """Saves and restores `vortices` and `sums` in place. They must hold the starting state at first."""

    def __init__(
        self,
        path: Path,
        model: Model,
        engine: Engine,
        scape: Landscape,
        run: Run,
        vortices: np.ndarray,
        sums: np.ndarray,
    ) -> None:
        self.path, self.vortices, self.sums = Path(path), vortices, sums
        code = source_digest("vortexpin.dynamics.simulation", *modules_of(model, engine, scape, run.schedule))
        origin = repr((model, run, scape.box, scape.outline(), code))
        self._identity = hashlib.sha256(origin.encode() + vortices.tobytes()).hexdigest()
        self._saved = time.monotonic()

    def restore(self) -> int:
        """The number of slices already done: 0 if the file is missing, damaged or from another run."""
        remove_partial_files(self.path)
        try:
            with open(self.path, "rb") as file, np.load(file) as saved:
                if saved["identity"] != self._identity:
                    return 0
                vortices, sums, slices = saved["vortices"], saved["sums"], int(saved["slices"])
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return 0
        self.vortices[:], self.sums[:] = vortices, sums
        return slices

    def save_if_due(self, slices: int) -> None:
        if time.monotonic() - self._saved < INTERVAL:
            return
        with atomic_path(self.path) as partial, partial.open("wb") as file:
            np.savez(file, identity=self._identity, slices=slices, vortices=self.vortices, sums=self.sums)
        self._saved = time.monotonic()
