"""Module paths of earlier releases. Importing one gives the module that has taken its place."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any

MOVED = {
    f"vortexpin.{old}": f"vortexpin.{new}"
    for old, new in {
        "analysis.general_vortex": "friction.general_vortex",
        "checks": "core.checks",
        "columns": "core.columns",
        "dynamics.noise": "core.vector.noise",
        "dynamics.simd": "core.vector.lanes",
        "config.campaign": "campaign.config",
        "config.loading": "campaign.loading",
        "config.reference": "campaign.reference",
        "errors": "core.errors",
        "files": "core.files",
        "fingerprint": "core.fingerprint",
        "friction.units": "crust.scales",
        "jit": "core.jit",
        "shipped": "core.workflow_files",
        "tables": "core.tables",
        "tasks": "studies",
        "tasks.plan": "studies.tasks",
        "user_tables": "core.user_files.table",
        "user_text": "core.user_files.text",
        "star.evidence": "inference.sampling",
        "star.fit": "inference.fit",
        "star.glitch_laws": "inference.glitch_laws",
        "star.glitch_model": "inference.models.whole_release",
        "star.noise": "inference.noise",
        "star.timing": "inference.timing.residuals",
        "friction.crust": "crust.zones",
        "friction.crust_table": "crust.table",
        "friction.scales": "crust.scales",
        "friction.branches": "friction.kinds.branches",
        "friction.friction_files": "friction.kinds.files",
        "friction.tabulated": "friction.frictions",
        "kinetics.flights": "kinetics.census.tracing",
        "kinetics.folds": "kinetics.census.folds",
        "kinetics.inflow": "kinetics.census.tracing",
        "kinetics.pin_counts": "kinetics.census.rare_traps",
        "kinetics.pools": "kinetics.census.pools",
        "kinetics.rare_traps": "kinetics.census.rare_traps",
        "kinetics.tracing": "kinetics.census.tracing",
        "kinetics.traps": "kinetics.census.traps",
        "kinetics.unbounded": "kinetics.census.unbounded",
        "kinetics.classes": "kinetics.equation.classes",
        "kinetics.cohorts": "kinetics.equation.cohorts",
        "kinetics.master": "kinetics.equation.master",
        "kinetics.reduction": "kinetics.equation.reduction",
        "kinetics.star_limits": "kinetics.equation.star_limits",
        "analysis.kelvons": "analysis.lines.kelvons",
        "analysis.line_frames": "analysis.lines.frames",
        "analysis.line_loops": "analysis.lines.loops",
        "analysis.line_trends": "analysis.lines.thresholds",
        "analysis.nearest_rigid": "analysis.lines.loops",
        "analysis.crowd_trends": "analysis.crowds.trends",
        "analysis.distributions": "analysis.crowds.distributions",
        "analysis.glitches": "analysis.crowds.glitches",
        "analysis.structure": "analysis.crowds.structure",
        "pinscapes.flat": "pinscapes.tables.flat",
        "pinscapes.gaussian": "pinscapes.tables.gaussian",
        "pinscapes.grid": "pinscapes.tables.grid",
        "pinscapes.lattice": "pinscapes.tables.lattice",
        "pinscapes.periodic": "pinscapes.tables.periodic",
        "pinscapes.pin_list": "pinscapes.tables.pin_list",
        "pinscapes.pins": "pinscapes.tables.pins",
        "pinscapes.pinscape": "pinscapes.tables.pinscape",
        "pinscapes.spline": "pinscapes.tables.spline",
        "pinscapes.statistics": "pinscapes.tables.statistics",
        "pinscapes.strips": "pinscapes.tables.spline",
        "pinscapes.atom_files": "pinscapes.files.atoms",
        "pinscapes.grid_files": "pinscapes.files.grids",
        "pinscapes.pin_files": "pinscapes.files.pins",
        "pinscapes.own_units": "pinscapes.files.own_units",
    }.items()
}


class _Aliases:
    """A finder and a loader, for `sys.meta_path`."""

    def find_spec(self: Any, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])

    def get_code(self, name: str) -> CodeType:
        """For `python -m`."""
        return compile(f"import runpy; runpy.run_module({MOVED[name]!r}, run_name='__main__')", name, "exec")


def install() -> None:
    sys.meta_path.append(_Aliases())
