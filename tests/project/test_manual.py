"""The README, the manual and the examples do what they say."""

import os
import re
import runpy
import shutil
import sys
import tomllib
from pathlib import Path

import pytest

import crowdsway
from decks import tuned
from support import ROOT, infinity, needs, python, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = ROOT / "examples"


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"))


def test_the_reference_tables_are_those_of_the_code():
    script = runpy.run_path(str(ROOT / "docs" / "update_tables.py"))
    tables, texts = script["tables"](), [page.read_text("utf-8") for page in PAGES]
    assert [script["updated"](text, tables) for text in texts] == texts
    assert all(table in "".join(texts) for table in tables.values())


def test_every_link_leads_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = target or page.name
            assert (page.parent / target).is_file(), (page.name, target)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", (page.parent / target).read_text("utf-8"))
                assert anchor in [
                    re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings
                ]


def test_the_readmes_python_and_the_manuals_case(tmp_path):
    limit, density, peak = map(
        float, python("-c", *blocks("README.md", "python"), cwd=tmp_path).stdout.split()
    )
    assert (round(limit), 0 < peak < 0.3, (tmp_path / "fmus" / "crowd.fmu").exists()) == (
        125,
        True,
        True,
    )
    assert 0 < density < limit / (81 * 4)
    case = crowdsway.Case.from_dict(tomllib.loads(*blocks("docs/case-file.md", "toml")))
    assert crowdsway.stability(case).critical_walkers == limit


def test_the_assessments_worked_example():
    case = crowdsway.Case.from_dict(tomllib.loads(blocks("docs/assessment.md", "toml")[0]))
    found = crowdsway.check(case)
    assert (found.verdict, round(found.peak_acceleration, 2)) == ("fail", 2.49)


def test_the_design_basis_example_prints_what_the_manual_shows(cli):
    Path("case.toml").write_text(*blocks("docs/design-basis.md", "toml"), "utf-8")
    assert cli("check", "case.toml")[1].startswith(*blocks("docs/design-basis.md", "text"))


@pytest.mark.slow
@pytest.mark.parametrize("with_infinity", [False, True])
def test_the_verdicts_on_known_bridges_are_the_manuals(with_infinity):
    table = python(EXAMPLES / "known_bridges.py", *(infinity() if with_infinity else ())).stdout
    assert table.count("\n") == 9 + 6 * with_infinity
    assert table in (ROOT / "docs" / "validation.md").read_text("utf-8")


@pytest.mark.slow
def test_the_readmes_first_command_in_a_fresh_copy(tmp_path):
    """Its second command is the one that CI runs the quick tests with."""
    needs("git", "bash")
    run("git", "clone", "-q", ROOT, tmp_path / "a clone")
    assert (
        "PASSED"
        in run("bash", "-ec", blocks("README.md", "sh")[0], cwd=tmp_path / "a clone").stdout
    )


@pytest.mark.slow
def test_the_walk_through(tmp_path):
    needs("ccx", "bash")
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    active = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    output = run(
        "bash", "-ec", "".join(blocks("docs/walkthrough.md", "sh")), cwd=tmp_path, env=active
    ).stdout
    limits = [float(size) for size in re.findall(r"Critical crowd: ([\d.]+)", output)]
    assert "Fails" in output
    assert limits[1] < limits[0] < 105 * 2.5 < limits[2]
    assert {"ports.csv", "loads.inp", "report.html"} <= {path.name for path in tmp_path.rglob("*")}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("own_gait_law", r"pushes with 2[67]\.\d N"),  # m ω² sway is 26.9 N.
        ("twisting_deck", r"2\.59 m/s², fail\n.* 2\.49 m/s², fail\n.* 0\.18 m/s², pass"),
        ("crowd_test", r"unstable from 125 walkers.\nIt passes 0.3 m/s² with 1[3-9]0"),
    ],
)
def test_example(tmp_path, name, expected):
    assert re.search(expected, python(EXAMPLES / f"{name}.py", tmp_path).stdout)


@pytest.mark.slow
def test_the_calculix_example_ends_with_dampers_near_a_set_that_is_known_to_pass(tmp_path):
    needs("ccx")
    output = python(EXAMPLES / "calculix_to_report.py", tmp_path).stdout
    assert re.search(r"Verdict: fail.*\nWrote .*report.html and .*crowd.fmu", output)
    found = crowdsway.load_case(tmp_path / "report" / "remedy.toml")
    known = [tuned(52.5, 975, 1.026, 0.0821, direction="lateral"), tuned(52.5, 316, 1.473, 0.04)]
    assert crowdsway.check(found.replace(bridge={"dampers": known})).passed
    assert sum(one.mass for one in found.bridge.dampers) < 1.25 * (975 + 316)


def test_the_plain_example_needs_only_fmpy(tmp_path):
    python(ROOT / "build_fmu.py", "paper-fig3", "--out", tmp_path)
    assert "crowdsway" not in (EXAMPLES / "couple_fmus.py").read_text()
    output = python(EXAMPLES / "couple_fmus.py", tmp_path).stdout
    quiet, wobbling = map(float, re.findall(r"sways by (\S+)", output))
    assert (quiet < 0.01, wobbling > 0.15) == (True, True)


@pytest.mark.slow
def test_the_field_comparison_is_the_manuals():
    table = python(EXAMPLES / "field_comparison.py").stdout
    assert table.count("\n") > 20
    assert table in (ROOT / "docs" / "validation.md").read_text("utf-8")


def test_every_example_is_run_by_a_test():
    tests = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    assert [path.name for path in EXAMPLES.glob("*.py") if path.stem not in tests] == []


@pytest.mark.slow
def test_the_papers_page_has_every_figure_with_its_data(cli):
    assert cli("paper", "--out", "paper")[0] == 0
    page = Path("paper/index.html").read_text("utf-8")
    assert re.findall(r"<h2>Fig\. (\d):", page) == list("123456789")
    assert (page.count("data:image/png"), page.count("data:image/gif")) == (11, 1)
    assert all(
        Path("paper", name).stat().st_size > 500 for name in re.findall(r'href="([^"]+csv)"', page)
    )
    assert 166 <= int(re.search(r"stays locked from n = (\d+)", page)[1]) <= 172
