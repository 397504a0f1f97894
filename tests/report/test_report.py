"""The calculation as a checker reads it, on a page and in Word."""

import csv
import math
import re
import shutil
import subprocess
from html import unescape

import docx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import crowdsway
from by_hand import UK, asked, span
from crowdsway.report.calculation import calculation
from crowdsway.report.outline import Picture, Table, Working, spans
from crowdsway.report.pictures import wanted
from crowdsway.report.rounding import against, capacity, shift
from crowdsway.report.working import working
from decks import deck, own, tuned
from support import needs, run

NAME = '</style><script>alert("x")</script> {{ 7*7 }} $a_b$ & \x07 Inês'
SITUATIONS = asked((0.2, "maximum"), (0.5, "medium"), (1.0, "minimum"))
SITUATIONS[0]["name"] = "_<b>Daily</b> {0} $x^$"
LEANING = deck(
    40,
    3,
    own(
        1.9,
        40e3,
        0.005,
        shape={"positions": [0, 20, 40], "values": [0, 0.1, 0]},
        vertical_shape="sine",
        name="<i>A&B</i>",
    ),
    basis="Sétra",
    situations=SITUATIONS,
    dashpot_positions=[10.0],
    split_dampers=False,
).replace(name=NAME, run={"duration": 40.0}, report={"project": "=1+1 <u>", "revision": 3})
pytestmark = pytest.mark.xdist_group("report")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("report")
    crowdsway.assess(LEANING, path)
    return path


@pytest.fixture(scope="module")
def results(folder):
    return crowdsway.load_results(folder / "results.json")


def words(text):
    return "".join(one.text for one in spans(text))


def word_text(path):
    """With the text of fields, which python-docx's own leaves out."""
    body = docx.Document(path).element.body
    return "\n".join("".join(t.text or "" for t in p.xpath(".//w:t")) for p in body.xpath(".//w:p"))


@given(st.floats(0, 3), st.floats(-0.02, 0.02), st.sampled_from([0.1, 0.7, 1.0, 1.043, 2.5]))
def test_rounding_never_turns_a_comparison_round(far, near, limit):
    for value in (far, limit * (1 + near), limit * (1 + near**3)):
        shown, sign, most = against(value, limit)
        assert (float(shown) > float(most)) == (value > limit) == (sign == ">")
        assert abs(float(shown) - value) <= 0.01
        assert (float(capacity(value, limit)) >= limit) == (value >= limit)
        assert float(capacity(value, limit)) <= value * (1 + 1e-12)


def test_figures_are_rounded_as_an_engineer_would():
    assert [" ".join(against(*pair)) for pair in ((0.1005, 0.1), (0.9999, 1.0), (1.457, 1.0))] == [
        "0.11 > 0.10",
        "1.00 ≤ 1.00",
        "1.46 > 1.00",
    ]
    assert (capacity(0.1499), shift(-0.04999)) == ("0.14", "4.9\u00a0% lower")


@pytest.mark.parametrize("basis", [None, "HiVoSS", UK])
def test_every_product_in_a_working_gives_the_figure_after_it(basis):
    modes = own(2.2, 30e3, 0.006, vertical_shape="sine"), own(1.05, 50e3, 0.008, shape="sine")
    case = deck(40, 3, *modes, dampers=[tuned(20, 300, 2.1, 0.08)], basis=basis, design_density=0.8)
    found = crowdsway.check(case, scatter=False)
    lines = [
        words(line).replace(",", "").replace(" per m²", "").replace(" m²", "")
        for one in found.situations
        for row in one.checks
        for line in working(found, case, one, row).lines
    ]
    sums = re.findall(r"= ([\d.π×√()/+ ]*[×√/][\d.π×√()/+ ]*) = ([\d.]*\d)", "\n".join(lines))
    assert len(sums) >= 10
    for formula, result in sums:
        python = re.sub(r"√([\d.]+)", r"√(\1)", formula).replace("×", "*").replace("π", "*pi")
        value = eval(python.replace("√", "sqrt"), vars(math).copy())
        assert value == pytest.approx(
            float(result), rel=0.006, abs=0.5 * 0.1 ** len(result.partition(".")[2])
        )


def test_both_reports_hold_all_of_the_outline_and_users_text_as_text(folder, results):
    page = (folder / "report.html").read_text("utf-8")
    assert not re.search("<(script|i>|u>|b>Daily)", page)
    texts = unescape(re.sub("<[^>]*>", "", page)), word_text(folder / "report.docx")
    blocks = calculation(results, dict.fromkeys(wanted(results), b"")).blocks
    said = [NAME.replace("\x07", "\ufffd"), "=1+1 <u>"]
    said += [words(line) for one in blocks if isinstance(one, Working) for line in one.lines]
    for table in (one for one in blocks if isinstance(one, Table)):
        said += [table.caption, *(words(cell) for row in table.rows for cell in row)]
    for text in texts:
        assert [part for one in said for part in one.split("\n") if part not in text] == []
    document = docx.Document(folder / "report.docx")
    styles = [one.style.name for one in document.paragraphs]
    tables, pictures = (
        [one for one in blocks if isinstance(one, kind)] for kind in (Table, Picture)
    )
    assert (len(document.tables), len(document.inline_shapes)) == (len(tables), len(pictures))
    assert styles.count("Caption") == sum(bool(one.caption) for one in tables + pictures)
    assert (styles[0], styles.count("Heading 1")) == ("Title", 11)


def test_each_remedy_passes_when_applied_with_the_figures_set_beside_it(folder, results):
    needs_of = results.remedy.needs
    applied = {
        "dampers": folder / "remedy.toml",
        "dashpots": folder / "remedy-dashpots.toml",
        "damping": LEANING.with_mode(1, damping_ratio=needs_of[0].needed),
    }
    assert (results.verdict, [one.remedy for one in results.remedy.outcomes]) == (
        "fail",
        [*applied],
    )
    for one in results.remedy.outcomes:
        again = crowdsway.check(applied[one.remedy], margins=one.remedy != "damping")
        assert (again.basis, again.verdict, one.verdict) == ("Sétra", "pass", "pass")
        for key in ("vertical", "lateral"):
            figures = [[getattr(s, key) for s in own.situations] for own in (one, again)]
            assert figures[0] == pytest.approx(figures[1], rel=1e-3)
        assert one.frequency_margin == pytest.approx(again.frequency_margin, abs=2e-4)


def test_the_schedule_has_what_a_supplier_needs(folder, results):
    tuned_one, viscous = csv.DictReader(
        (folder / "schedule.csv").read_text("utf-8-sig").splitlines()
    )
    mass, hertz, ratio = (
        float(tuned_one[key]) for key in ("moving_mass_kg", "frequency_hz", "damping_ratio")
    )
    omega = 2 * math.pi * hertz
    assert (tuned_one["tag"], viscous["tag"], viscous["position_m"]) == ("TMD1", "VD1", "10.0")
    assert float(tuned_one["spring_n_per_m"]) == pytest.approx(mass * omega**2)
    assert float(tuned_one["dashpot_n_s_per_m"]) == pytest.approx(2 * ratio * mass * omega)
    assert float(tuned_one["stroke_amplitude_m"]) == results.remedy.dampers[0].stroke > 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys", [{}, {"basis": None, "situations": asked(*[(k / 12, "medium") for k in range(1, 12)])}]
)
def test_printed_page_one_stands_alone_and_one_mode_takes_five_pages_at_most(tmp_path, keys):
    needs("chromium", "soffice", "pdftotext")
    swaying = {
        "frequency": 1.0,
        "shape": "sine",
        "vertical_shape": {"positions": [0, 20, 40], "values": [0, 0.4, 0]},
    }
    case = LEANING.replace(assess=keys, run={"duration": 60.0})
    crowdsway.assess(case.with_mode(1, **swaying) if keys else case, tmp_path)
    browser = (
        "--headless",
        "--no-sandbox",
        "--disable-background-networking",
        "--no-pdf-header-footer",
    )
    run(shutil.which("chromium"), *browser, "--print-to-pdf=page.pdf", "report.html", cwd=tmp_path)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    run("soffice", profile, "--headless", "--convert-to", "pdf", "report.docx", cwd=tmp_path)
    for name in ("page.pdf", "report.pdf"):
        pages = run(
            "pdftotext", "-layout", name, "-", cwd=tmp_path, stdin=subprocess.DEVNULL
        ).stdout.split("\f")
        for part in ("Design basis", "Stable", "Comfort", "Margin.", "Remedy.", "Checked by"):
            assert part in pages[0], (name, part)
        starts = [
            k
            for k, page in enumerate(pages)
            if re.search(r"(?m)^\s*(1. Inputs|Appendix A\. )", page)
        ]
        assert (starts[0], starts[1] <= 5) == (1, True)


def test_a_passing_bridge_with_a_small_margin_says_so_on_page_one(cli):
    crowdsway.save_case(
        span("vertical", 2.3, 40e3, 0.01, design_density=0.3).replace(run={"duration": 20.0}),
        "case.toml",
    )
    assert cli("assess", "case.toml", "--out", "out", "--basis", "HiVoSS", "--strict")[0] == 0
    first = word_text("out/report.docx").partition("1. Inputs")[0]
    assert re.search(
        r"Warning: it is under 5.%. The pass is lost if all frequencies are \d\.\d.% lower", first
    )
    crowdsway.save_case(crowdsway.load_case("case.toml").with_mode(1, frequency=2.18), "new.toml")
    options = "--basis", "HiVoSS", "--strict", "--fresh"
    assert cli("assess", "new.toml", "--out", "out", *options)[0] == 1
