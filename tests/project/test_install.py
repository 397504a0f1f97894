"""The installed product, away from the checkout, tried as a new user would."""

import json
import os
import sys

import pytest

from support import ROOT, needs, python, run


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="written for a POSIX layout of environments")
@pytest.mark.parametrize("source", os.environ.get("INSTALL_FROM", "wheel").split())
def test_a_read_only_install_with_no_compiler_validates_builds_and_assesses(tmp_path, source):
    needs("build", "git")
    home, environment = tmp_path / "Pont de l'Europe é", tmp_path / "my tools ü"
    home.mkdir()
    if source != "git":
        python("-m", "build", f"--{source}", "--outdir", tmp_path / "dist", ROOT)
    python("-m", "venv", environment)
    package = f"git+{ROOT.as_uri()}" if source == "git" else next((tmp_path / "dist").iterdir())
    run(environment / "bin" / "python", "-m", "pip", "install", "-q", package)
    # Root may write anywhere, so the test also checks that nothing did.
    run("chmod", "-R", "a-w", environment)
    before = set(environment.rglob("*"))
    bare = {
        "PATH": str(environment / "bin"),
        "HOME": str(home),
        "TMPDIR": str(home),
        "LANG": "C.UTF-8",
    }

    def command(*arguments):
        return json.loads(run("crowdsway", *arguments, "--json", cwd=home, env=bare).stdout)

    try:
        assert command("validate", "--seeds", 1)["passed"]
        assert len(command("build", "millennium-north", "--out", "the fmus")["files"]) == 4
        assert (
            command("simulate", "paper-fig3", "--engine", "python", "--duration", 20)["amplitude"]
            > 0
        )
        found = command("assess", "millennium-north", "--out", "rapport été")
        assert (found["verdict"], found["runs"] >= 1000) == ("fail", True)
        assert (
            command("stability", found["remedy"], "--model", "equivalent-damper")[
                "critical_walkers"
            ]
            > found["design_walkers"]
        )
        assert set(environment.rglob("*")) == before
    finally:
        run("chmod", "-R", "u+w", environment)
