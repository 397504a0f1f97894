"""The public API. Everything else in the package may change between releases."""

from crowdsway import theory
from crowdsway.analysis.diagnostics import Diagnostics, Observation, diagnose, observe
from crowdsway.analysis.simulate import Simulation, simulate
from crowdsway.analysis.threshold import Threshold, threshold
from crowdsway.analysis.validate import Validation, validate
from crowdsway.case.schema import Case
from crowdsway.case.slips import CaseWarning
from crowdsway.case.storage import init_case, load_case, save_case, shipped_cases
from crowdsway.errors import CrowdswayError, InputError, NotApplicableError
from crowdsway.fmu.build import build, export_gait
from crowdsway.hosts.kratos import KratosCrowd
from crowdsway.hosts.live import LiveCrowd
from crowdsway.hosts.loads import LoadExport, export_loads
from crowdsway.hosts.opensees import OpenSeesCrowd
from crowdsway.hosts.probing.check import HostCheck, check_host
from crowdsway.importing.conversion import Conversion
from crowdsway.importing.options import ImportOptions
from crowdsway.paper_figures.page import paper
from crowdsway.report.outputs import save_outputs
from crowdsway.results.findings import Findings, Results, load_results
from crowdsway.theory.stability import Stability, stability
from crowdsway.workflows.assess import assess
from crowdsway.workflows.check import check
from crowdsway.workflows.import_modes import import_arrays, import_modes

__all__ = [
    "Case",
    "CaseWarning",
    "Conversion",
    "CrowdswayError",
    "Diagnostics",
    "Findings",
    "HostCheck",
    "ImportOptions",
    "InputError",
    "KratosCrowd",
    "LiveCrowd",
    "LoadExport",
    "NotApplicableError",
    "Observation",
    "OpenSeesCrowd",
    "Results",
    "Simulation",
    "Stability",
    "Threshold",
    "Validation",
    "assess",
    "build",
    "check",
    "check_host",
    "diagnose",
    "export_gait",
    "export_loads",
    "import_arrays",
    "import_modes",
    "init_case",
    "load_case",
    "load_results",
    "observe",
    "paper",
    "save_case",
    "save_outputs",
    "shipped_cases",
    "simulate",
    "stability",
    "theory",
    "threshold",
    "validate",
]
