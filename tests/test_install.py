import json
import os
import shutil
import subprocess
import sys

from conftest import ROOT


def test_first_run_from_an_install_that_cannot_be_written(tmp_path, data):
    """Files stand where the cache folders would go, which stops even root."""
    shutil.copytree(ROOT / "relax", tmp_path / "relax", ignore=shutil.ignore_patterns("__pycache__"))
    for package in list((tmp_path / "relax").rglob("__init__.py")):
        (package.parent / "__pycache__").touch()
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": str(tmp_path / "home")}
    command = [sys.executable, "-m", "relax", "okp", data / "front_page.json", "--json"]
    first, second = (
        subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True) for _ in "12"
    )
    assert json.loads(first.stdout)["bound"] == json.loads(second.stdout)["bound"] == 1223
    assert "compiling" in first.stderr and "compiling" not in second.stderr


def test_a_kernel_is_compiled_again_when_another_file_changes(tmp_path):
    shutil.copytree(ROOT / "relax", tmp_path / "relax", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "relax" / "outer.py").write_text(
        "from relax.plumbing.compiled import kernel\nfrom relax.inner import STEP, times\n\n"
        "@kernel\ndef run(x):\n    return times(x) + STEP\n"
    )
    for factor, step in ((2, 1), (2, 50), (300, 50)):
        (tmp_path / "relax" / "inner.py").write_text(
            "from relax.plumbing.compiled import helper\n"
            f"STEP = {step}\n\n@helper\ndef times(x):\n    return {factor} * x\n"
        )
        command = [sys.executable, "-c", "from relax.outer import run; print(run(1))"]
        assert int(subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout) == factor + step


def test_examples_never_replace_a_changed_file(cli, tmp_path):
    cli("examples", "here")
    cli("examples", "here")
    assert "1223" in cli("okp", "here/data/front_page.json").stdout
    (tmp_path / "here" / "models" / "okp_knapsack.py").write_text("mine")
    assert "nothing was written" in cli("examples", "here", status=2).stderr
    assert (tmp_path / "here" / "models" / "okp_knapsack.py").read_text() == "mine"
