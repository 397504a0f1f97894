"""A self-contained FMU: the C engine with the case compiled in."""

from collections.abc import Sequence

from crowdsway.c_engine.compiler import shared_library
from crowdsway.c_engine.platforms import Platform, binary_files
from crowdsway.c_engine.sources import case_source, engine_files, fmu_units, names_header
from crowdsway.case.components import AnyComponent
from crowdsway.fmu.archive import Files, zip_bytes
from crowdsway.fmu.description import build_description, model_description, token_of
from crowdsway.fmu.documentation import documentation_files
from crowdsway.parallel import Progress, no_progress


def native_fmu(
    component: AnyComponent,
    fmi: int,
    platforms: Sequence[Platform],
    progress: Progress = no_progress,
) -> bytes:
    """The archive, with a binary for each platform and the sources for any other."""
    name, engine, units = component.name, engine_files(), fmu_units(component.name, fmi)
    token = token_of(component, str(fmi), *engine.values())
    case = case_source(component, token, fmi)
    compiled = [f"{unit}.c" for unit in (*units, "case")]
    libraries = {}
    for platform in platforms:
        libraries[platform] = shared_library(name, units, platform, case).read_bytes()
        progress(len(libraries) / len(platforms))
    files: Files = {
        f"sources/{file}": text
        for file, text in (engine | {"case.c": case, "names.h": names_header(name, fmi)}).items()
        if file in compiled or file.endswith(".h")
    }
    if fmi == 3:
        files["sources/buildDescription.xml"] = build_description(name, compiled)
    files["modelDescription.xml"] = model_description(component, fmi, token, compiled)
    files |= documentation_files(component)
    return zip_bytes(files | binary_files(libraries, name, fmi))
