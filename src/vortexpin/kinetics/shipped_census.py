"""The default censuses, which come with the package so that a law needs no sampling.

They serve only while the code that sampled them is unchanged. After an edit to it, traps are sampled afresh
in each process, until `python -m vortexpin.kinetics.shipped_census` has made the files again.
"""

import json
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from vortexpin.core.errors import VortexpinError
from vortexpin.core.files import atomic_path, file_digest
from vortexpin.core.fingerprint import source_digest
from vortexpin.kinetics.census.census import Census
from vortexpin.kinetics.census.rare_traps import PinCounts
from vortexpin.kinetics.census.traps import TRAP
from vortexpin.kinetics.census.unbounded import (
    SINGLE_PRECISION,
    all_and_fewer,
    pooled_and_left_out,
    sample_unbounded,
)
from vortexpin.kinetics.limits import LEAST_TRACED_DRAG, SAMPLES
from vortexpin.kinetics.shipped_digests import CODE, FILES

SIGNS = ("attractive", "repulsive")
_COMPUTE_NOTHING = tuple(f"vortexpin.core.{name}" for name in ("checks", "errors", "fingerprint"))
_FIELDS = [field.name for field in fields(Census) if field.name != "traps"]


def arguments(sign: str) -> tuple[PinCounts, int, int, float]:
    """Those of `sample_unbounded` that the shipped census of a sign was made with."""
    return PinCounts.of(sign, 1.0), 0, SAMPLES, LEAST_TRACED_DRAG


def code_digest() -> str:
    return source_digest("vortexpin.kinetics.census.unbounded", ignoring=_COMPUTE_NOTHING)


def shipped(*wanted: Any) -> list[Census] | None:
    """What `pooled_and_left_out(sample_unbounded(*wanted))` gives, if that is shipped."""
    for sign in SIGNS:
        if wanted == arguments(sign) and code_digest() == CODE:
            replicas, densities = read(sign)
            found = [Census.pooled(chosen) for chosen in all_and_fewer(replicas)]
            ends = np.cumsum([len(census.traps) for census in found])[:-1]
            for census, density in zip(found, np.split(densities, ends), strict=True):
                census.traps["density"] = density
            return found
    return None


def read(sign: str) -> tuple[list[Census], np.ndarray]:
    """The replicas, and the smoothed densities of the traps of each pooling in turn."""
    if not _path(sign).is_file() or file_digest(_path(sign)) != FILES[sign]:
        raise VortexpinError(f"{_path(sign)} is missing or damaged. Install vortexpin again.")
    with np.load(_path(sign)) as archive:
        arrays = dict(archive)
    traps = np.empty(len(arrays["density"]), TRAP)
    for name in TRAP.names or ():
        traps[name] = arrays[name]
    parts = zip(np.split(traps, arrays["ends"][:-1]), *(arrays[name] for name in _FIELDS), strict=True)
    return [
        replace(census, drag=float(census.drag)) for census in map(lambda part: Census(*part), parts)
    ], arrays["smoothed"]


def write() -> None:
    digests = {}
    for sign in SIGNS:
        replicas = sample_unbounded(*arguments(sign))
        traps = np.concatenate([replica.traps for replica in replicas])
        arrays: dict[str, Any] = {
            name: traps[name].astype(np.float32 if name in SINGLE_PRECISION else float)
            for name in TRAP.names or ()
        }
        arrays |= {name: np.array([getattr(replica, name) for replica in replicas]) for name in _FIELDS}
        arrays["ends"] = np.cumsum([len(replica.traps) for replica in replicas])
        arrays["smoothed"] = np.concatenate(
            [census.traps["density"] for census in pooled_and_left_out(replicas)]
        )
        with atomic_path(_path(sign)) as partial:
            np.savez_compressed(partial, **arrays)
        digests[sign] = file_digest(_path(sign))
    # As code, the digests enter the key of every result that rests on a census.
    files = json.dumps(digests, indent=4).replace('"\n', '",\n')
    text = f'"""Written by shipped_census.py."""\n\nCODE = "{code_digest()}"\nFILES = {files}\n'
    Path(__file__).with_name("shipped_digests.py").write_text(text, encoding="utf-8")


def _path(sign: str) -> Path:
    return Path(__file__).parents[1] / "data" / f"census_{sign}.npz"


if __name__ == "__main__":
    write()
