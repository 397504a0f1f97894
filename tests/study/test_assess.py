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
from crowdsway.analysis.growth import growth_rate
from crowdsway.case.storage import case_text
from crowdsway.checks.probability import fewest_samples, share, tolerated_hits
from crowdsway.cosim.run import couple
from crowdsway.results.records import Remedy
from crowdsway.study import workers
from crowdsway.theory import response
from support import NORTH, infinity, mode, needs, running, with_modes

NAME = '=cmd|<script>alert("x")</script> $a_b$ Inês'
SMALL = NORTH.replace(
    name=NAME,
    run={"duration": 60.0, "step": 0.02},
    assess={"samples": 14, "probability": 0.2, "design_density": 0.4},
    report={"project": "<b>Bankside</b>", "revision": 3, "prepared_by": "The tests"},
)
FILES = (
    "results.json",
    "report.html",
    "remedy.toml",
    "checks.csv",
    "modes.csv",
    "response.csv",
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
        while not (journal.exists() and journal.read_bytes().count(b"\n") > 20):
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


@pytest.mark.slow
def test_the_ensemble_has_the_closed_form_spread_of_arups_number():
    settings = {
        "samples": 60,
        "probability": 0.3,
        "frequency_scatter": 0.0,
        "mass_scatter": 0.0,
        "design_density": 0.05,
    }
    damper = crowdsway.check(SMALL.replace(assess=settings)).models[0]
    assert damper.critical_walkers == pytest.approx(73.14, abs=0.02)
    assert stats.kstest(damper.sample_limits, stats.lognorm(0.25, scale=73.14).cdf).pvalue > 0.05


def test_the_north_span_fails_and_passes_with_its_remedy(folder, tmp_path):
    results = crowdsway.load_results(folder / "results.json")
    assert (results.verdict, results.governing_model) == ("fail", "Equivalent damper")
    assert 40 < results.occupancy_limit < results.critical_walkers
    assert results.remedy.dampers[0].position == 40.5
    remedied = crowdsway.assess(folder / "remedy.toml", tmp_path)
    assert (remedied.verdict, remedied.remedy) == ("pass", None)
    (caution,) = results.remedy.advice
    assert caution in remedied.advice
    assert "A stricter test" in (folder / "report.html").read_text("utf-8")


def test_runs_leave_the_checks_answer_where_they_agree_with_it(folder):
    results, quick = crowdsway.load_results(folder / "results.json"), crowdsway.check(SMALL)
    assert (results.governing, results.checks) == (quick.governing, quick.checks)
    for model in results.models[1:3]:
        assert {results.occupancy_limit, results.design_walkers} <= {
            p.walkers for p in model.points
        }


def no_remedy(*given):
    nothing = Remedy(
        needs=[], dampers=[], confirmed=False, confirmation={}, envelope=None, case=None
    )
    return nothing, {}


def test_runs_that_are_worse_than_the_closed_form_govern_and_the_report_says_so(
    tmp_path, monkeypatch
):
    settings = {"governing": [], "comfort_limit": 0.015, "design_density": 0.3, "samples": 20}
    case = with_modes(SMALL, mode(0.9, 2e5, 0.05)).replace(assess=settings)
    honest, spectrum = crowdsway.check(case).occupancy_density, response.force_spectrum
    monkeypatch.setattr(response, "force_spectrum", lambda *given: spectrum(*given) / 9)
    monkeypatch.setattr("crowdsway.workflows.studying.find_remedy", no_remedy)
    assert crowdsway.check(case).passed
    results = crowdsway.assess(case, tmp_path)
    assert (results.verdict, results.governing.cause) == ("fail", "comfort")
    assert results.occupancy_density == pytest.approx(honest, rel=0.6)
    assert results.models[1].cross_checks[-1].ratio == pytest.approx(3, rel=0.25)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert ("the runs set its limit" in page, "they differ" in page) == (True, True)


@pytest.mark.slow
def test_signing_a_report_costs_no_runs(folder, tmp_path, monkeypatch):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    monkeypatch.setattr(workers, "perform", None)
    crowdsway.assess(SMALL.replace(report={"checked_by": "Another test"}), tmp_path)
    assert "Another test" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("hertz", "damping", "verdict"),
    [
        (4.0, 0.02, "pass"),
        (0.4, 0.15, "cannot tell"),
    ],
)
def test_a_stiff_bridge_passes_and_a_doubtful_one_does_not(tmp_path, hertz, damping, verdict):
    case = with_modes(SMALL, mode(hertz, 2e5, damping)).replace(
        run={"duration": 130.0}, assess={"samples": 6, "probability": 0.4}
    )
    results = crowdsway.assess(case, tmp_path)
    assert (results.verdict, results.occupancy_limit) == (verdict, None)
    assert f"no limit was found up to {results.searched_up_to} people" in (
        tmp_path / "report.html"
    ).read_text("utf-8")


def test_a_failing_bridge_whose_sway_has_no_figure_gets_its_report(tmp_path, monkeypatch):
    monkeypatch.setattr("crowdsway.workflows.studying.find_remedy", no_remedy)
    results = crowdsway.assess(
        with_modes(SMALL, mode(0.6, 1e5, 0.01)).replace(run={"duration": 90.0}), tmp_path
    )
    assert (results.verdict, results.sway.points) == ("fail", [])
    assert "That is no reassurance" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.slow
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


@pytest.mark.slow
def test_two_cores_give_the_files_of_one(folder, tmp_path):
    crowdsway.assess(SMALL, tmp_path, cores=2)
    assert same_files(tmp_path, folder)


def test_runs_of_a_changed_case_are_not_mixed_in(folder, tmp_path):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    changed = SMALL.replace(assess={"design_density": 0.05})
    with pytest.raises(crowdsway.InputError, match="belong to another case"):
        crowdsway.assess(changed, tmp_path)
    assert same_files(tmp_path, folder)
    assert crowdsway.assess(changed, tmp_path, fresh=True).passed
    assert not (tmp_path / "remedy.toml").exists()


@pytest.mark.slow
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


@pytest.mark.slow
def test_a_lost_scheduler_ends_in_a_clear_message(tmp_path):
    needs("distributed")
    from distributed import LocalCluster

    with (
        LocalCluster(
            n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        study_under_way(tmp_path, "--scheduler", cluster.scheduler_address) as process,
    ):
        cluster.sync(cluster.scheduler.close)
        errors = process.communicate(timeout=120)[1]
    assert (process.returncode, "Traceback" in errors) == (2, False), errors
    assert "error: the cluster failed: the scheduler was lost. Finished runs are kept" in errors


@pytest.mark.slow
def test_the_infinity_footbridge_from_its_files_to_reports_and_fmus(cli):
    assert cli("import-modes", *infinity(), "--out", "out", "--width", 4)[0] == 0
    damped = crowdsway.load_case("out/case.toml").replace(assess={"samples": 6, "probability": 0.4})
    bare = damped.replace(bridge={"dampers": []})
    for name, case, critical, verdict in (("a", damped, 2020, "pass"), ("b", bare, 333, "fail")):
        quick, results = (
            crowdsway.check(case),
            crowdsway.assess(case.replace(run={"duration": 100.0, "step": 0.02}), name),
        )
        assert (quick.verdict, results.verdict) == (verdict, verdict)
        assert results.critical_walkers == pytest.approx(critical, rel=0.002)
    assert crowdsway.check("b/remedy.toml").passed
    with couple(bare.replace(run={"step": 0.02}), through_fmpy=True) as coupling:
        limit = crowdsway.stability(bare).critical_walkers
        below, above = (growth_rate(coupling, {"walkers": round(k * limit)}) for k in (0.85, 1.15))
    assert below < 0 < above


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
        assert page.locator("#title td").all_inner_texts()[:2] == ["<b>Bankside</b>", "3"]
        assert page.locator("#signatures td").all_inner_texts()[:2] == ["Prepared by", "The tests"]
        assert page.inner_text("#verdict").startswith("Fails")
        assert (
            page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 9
        )
        (tmp_path / "again.toml").write_text(page.inner_text("#case"), "utf-8")
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 672, "height": 1000})  # A4 less its margins.
        assert page.evaluate("document.documentElement.scrollWidth") <= 672
    assert crowdsway.load_case(tmp_path / "again.toml").to_dict() == SMALL.to_dict()
