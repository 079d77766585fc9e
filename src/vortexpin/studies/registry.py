"""The types of study, in the order in which they plan: each may use what those before it have added."""

from vortexpin.studies.interactions.plan import INTERACTIONS
from vortexpin.studies.laboratory.plan import LABORATORY
from vortexpin.studies.laws.plan import FRICTION_LAWS
from vortexpin.studies.lines.plan import LINES
from vortexpin.studies.paper.plan import PAPER
from vortexpin.studies.pulsars.plan import PULSARS
from vortexpin.studies.relaxations.plan import RELAXATIONS
from vortexpin.studies.slow_limit.plan import SLOW_LIMIT
from vortexpin.studies.sweeps.plan import SWEEPS
from vortexpin.studies.vela.plan import VELA

STUDY_TYPES = (
    SWEEPS,
    RELAXATIONS,
    PAPER,
    SLOW_LIMIT,
    FRICTION_LAWS,
    LINES,
    VELA,
    PULSARS,
    INTERACTIONS,
    LABORATORY,
)

FIGURES = {name: spec for study_type in STUDY_TYPES for name, spec in study_type.figures.items()}
ANALYSES = {name: tables for study_type in STUDY_TYPES for name, tables in study_type.analyses.items()}
