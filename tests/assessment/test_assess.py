"""Whole assessments: verdicts, the remedy, resuming, clusters and the report."""

import csv
import json
import os
import shutil
import signal
import sys
import time
from contextlib import contextmanager

import pytest
from scipy import stats

import crowdsway
from crowdsway.assessment import workers
from crowdsway.assessment.modal import Modes
from crowdsway.assessment.probability import fewest_samples, share, tolerated_hits
from crowdsway.assessment.tuning import lightest_damper
from crowdsway.case.storage import case_text
from support import NORTH, mode, needs, running, with_modes

NAME = '=cmd|<script>alert("x")</script> $a_b$ Inês'
SMALL = NORTH.replace(
    name=NAME,
    run={"duration": 60.0, "step": 0.02},
    assess={"samples": 20, "probability": 0.2, "design_density": 0.6},
)
FILES = (
    "results.json",
    "report.html",
    "remedy.toml",
    "checks.csv",
    "models.csv",
    "probabilities.csv",
)
pytestmark = pytest.mark.xdist_group("assess")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("study")
    crowdsway.assess(SMALL, path)
    return path


def same_files(one, other):
    return all((one / name).read_bytes() == (other / name).read_bytes() for name in FILES)


@contextmanager
def study_under_way(tmp_path, *options):
    """A study in another process, once it has finished some runs."""
    (tmp_path / "case.toml").write_text(case_text(SMALL), "utf-8")
    journal = tmp_path / "out" / "runs.jsonl"
    with running("assess", "case.toml", "--out", "out", *options, cwd=tmp_path) as process:
        while not (journal.exists() and journal.read_bytes().count(b"\n") > 60):
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.005)
        yield process


def test_intervals_are_scipys_exact_ones():
    for hits, samples in ((0, 100), (7, 100), (20, 20)):
        found = share(hits, samples)
        expected = stats.binomtest(hits, samples).proportion_ci(0.9, "exact")
        assert (found.low, found.high) == pytest.approx(tuple(expected))
    assert fewest_samples(0.05) == 59
    assert [tolerated_hits(n, 0.05) for n in (58, 59, 100, 200)] == [-1, 0, 1, 4]


def test_the_ensemble_has_the_closed_form_spread_of_arups_number(tmp_path):
    settings = {
        "samples": 60,
        "probability": 0.3,
        "frequency_scatter": 0.0,
        "mass_scatter": 0.0,
        "design_density": 0.05,
    }
    damper = crowdsway.assess(SMALL.replace(assess=settings), tmp_path).models[0]
    assert damper.critical_walkers == pytest.approx(73.14, abs=0.02)
    assert stats.kstest(damper.sample_limits, stats.lognorm(0.25, scale=73.14).cdf).pvalue > 0.05


def test_the_north_span_fails_and_passes_with_its_remedy(folder, tmp_path):
    results = crowdsway.load_results(folder / "results.json")
    assert (results.verdict, results.governing_model) == ("fail", "Equivalent damper")
    assert 40 < results.occupancy_limit < results.critical_walkers
    assert results.remedy.dampers[0].position == 40.5
    remedied = crowdsway.assess(folder / "remedy.toml", tmp_path)
    assert (remedied.verdict, remedied.remedy) == ("pass", None)


@pytest.mark.parametrize(
    ("hertz", "damping", "verdict"),
    [
        (2.2, 0.03, "pass"),
        (4.0, 0.02, "pass"),
        (0.4, 0.15, "cannot tell"),
        (1.03, 0.75, "cannot tell"),
    ],
)
def test_a_stiff_bridge_passes_and_a_doubtful_one_does_not(tmp_path, hertz, damping, verdict):
    case = with_modes(SMALL, mode(hertz, 2e5, damping)).replace(
        run={"duration": 130.0}, assess={"samples": 6, "probability": 0.4}
    )
    results = crowdsway.assess(case, tmp_path)
    assert (results.verdict, results.occupancy_limit) == (verdict, None)
    assert f"No onset up to {results.searched_up_to} walkers" in (
        tmp_path / "report.html"
    ).read_text("utf-8")


def test_the_lightest_damper_is_den_hartogs_when_nothing_is_uncertain():
    certain = {"damping_scatter": 0.0, "frequency_scatter": 0.0}
    modes = Modes(with_modes(NORTH, mode(damping_ratio=1e-6)).replace(assess=certain))
    tuning = lightest_damper(modes, 0, 0.05, 0.0)
    ratio = tuning.mass / 113000
    assert ratio == pytest.approx(8 * 0.05**2, rel=0.03)
    assert tuning.frequency == pytest.approx(1.03 / (1 + ratio), rel=0.01)
    assert tuning.damping_ratio == pytest.approx((3 * ratio / 8) ** 0.5, rel=0.05)
    assert lightest_damper(modes, 0, 0.3, 0.0) is None


def test_a_bridge_past_helping_gets_no_damper(tmp_path):
    light = with_modes(SMALL, mode(0.9, 6000.0)).replace(
        assess={"samples": 6, "probability": 0.4, "design_density": 1.5}
    )
    remedy = crowdsway.assess(light, tmp_path).remedy
    assert (remedy.confirmed, remedy.case) == (False, None)
    assert remedy.needs[0].needed > 0.5


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT])
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_a_killed_study_resumes_without_redoing_runs(folder, tmp_path, monkeypatch, how):
    with study_under_way(tmp_path, "--cores", "1") as process:
        process.send_signal(how)
        errors = process.communicate()[1]
    if how == signal.SIGINT:
        assert (process.returncode, errors.split(".")[0].strip()) == (130, "Interrupted")
    journal = tmp_path / "out" / "runs.jsonl"
    assert list(journal.parent.iterdir()) == [journal]
    journal.write_bytes(journal.read_bytes()[:-9])
    finished, redone, perform = journal.read_bytes().count(b"\n") - 1, [], workers.perform
    monkeypatch.setattr(workers, "perform", lambda run: redone.append(run) or perform(run))
    assert crowdsway.assess(SMALL, tmp_path / "out").runs == finished + len(redone)
    assert same_files(tmp_path / "out", folder)


def test_runs_of_a_changed_case_are_not_mixed_in(folder, tmp_path):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    changed = SMALL.replace(assess={"design_density": 0.05})
    with pytest.raises(crowdsway.InputError, match="belong to another case"):
        crowdsway.assess(changed, tmp_path)
    assert same_files(tmp_path, folder)
    assert crowdsway.assess(changed, tmp_path, fresh=True).passed
    assert not (tmp_path / "remedy.toml").exists()


def test_a_dask_cluster_that_loses_a_worker_gives_the_local_result(folder, tmp_path):
    needs("distributed")
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster) as client,
    ):
        victim = min(client.run(os.getpid).values())
        with study_under_way(tmp_path, "--scheduler", cluster.scheduler_address) as process:
            assert process.poll() is None
            os.kill(victim, signal.SIGKILL)
            errors = process.communicate()[1]
    assert process.returncode == 0, errors
    assert same_files(tmp_path / "out", folder)


def test_users_text_stays_text_in_the_tables(folder):
    rows = list(csv.DictReader((folder / "checks.csv").read_text("utf-8-sig").splitlines()))
    assert {row["case"] for row in rows} == {"'" + NAME}
    assert json.loads((folder / "results.json").read_text())["name"] == NAME


def test_the_report_in_chromium(folder, tmp_path):
    needs("chromium", "playwright")
    from playwright.sync_api import sync_playwright

    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=quiet
        ).new_page()
        requests, complaints = [], []
        page.on("request", lambda request: requests.append(request.url))
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda message: complaints.append(message))
        page.goto((folder / "report.html").as_uri())
        assert [url for url in requests if not url.startswith("data:")] == [
            (folder / "report.html").as_uri()
        ]
        assert complaints == []
        assert page.inner_text("h1") == NAME
        assert page.inner_text("#verdict").startswith("Fails")
        assert (
            page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 4
        )
        (tmp_path / "again.toml").write_text(page.inner_text("#case"), "utf-8")
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 672, "height": 1000})  # A4 less its margins.
        assert page.evaluate("document.documentElement.scrollWidth") <= 672
    assert crowdsway.load_case(tmp_path / "again.toml").to_dict() == SMALL.to_dict()
