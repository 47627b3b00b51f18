import json
import resource
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from user_cases import assert_same, calls, start_command, stored, wait_until, write_case

import workbench

VERSION_1 = Path(__file__).with_name("version-1.h5")


def test_plain_h5py_reads_a_history(run_cli, tmp_path):
    case = write_case(tmp_path)
    result = run_cli("design", case, "--method", "snms", "--json").json
    with h5py.File(result["history"]) as file:
        assert file.attrs["format_version"] == 1
        assert list(file.attrs["names"]) == ["parameters.a", "parameters.b"]
        a, b = file["evaluations/x"][()].T
        assert file["evaluations/cost"][()] == pytest.approx(100 * (b - a * a) ** 2 + (1 - a) ** 2 + 0.01)
        assert len(a) == result["evaluations"] == len(calls(tmp_path))
        assert file["iterations/simplex"].shape == (result["iterations"], 3, 2)
        assert json.loads(file["result"][()]) == result
        assert file["case/files/0"][()].tobytes() == (tmp_path / "cost.py").read_bytes()
        assert json.loads(file.attrs["versions"])["numpy"] == np.__version__


def test_twelve_unknowns_and_twelve_starts_keep_their_order(run_cli, tmp_path):
    Path("sum.py").write_text("def cost(**p): return sum((v - int(k[1:])) ** 2 for k, v in p.items())")
    rows = "".join(f"p{k} = {{ start = {k + 0.5}, min = -20, max = 20 }}\n" for k in range(12))
    Path("case.toml").write_text(f'model = "python"\nfunction = "sum.py:cost"\n[parameters]\n{rows}')
    result = run_cli("design", "case.toml", "--starts", 12, "--max-evals", 240, "--json").json
    x, search = stored(result["history"], "evaluations/x", "evaluations/search")
    assert x[0] == pytest.approx(np.arange(12) + 0.5)
    assert (search == np.repeat(np.arange(12), 20)).all()
    shown = run_cli("show", result["history"], "--json").json
    assert shown == result and list(shown["parameters"]) == [f"parameters.p{k}" for k in range(12)]


def test_a_history_is_replaced_only_when_asked(run_cli, tmp_path):
    command = ("design", write_case(tmp_path), "--max-evals", 5, "--json")
    assert [run_cli(*command).json["history"] for _ in range(2)] == ["runs/case.h5", "runs/case-2.h5"]
    before = Path("runs/case.h5").read_bytes()
    refused = run_cli(*command, "--out", "runs/case.h5")
    assert refused.status == 2 and "--overwrite" in refused.err
    with pytest.raises(workbench.InputError, match="exists already"):
        workbench.minimize(lambda x: x @ x, [1.0], history="runs/case.h5")
    assert run_cli(*command, "--out", "runs/case.h5", "--overwrite", "--method", "nonesuch").status == 2
    assert Path("runs/case.h5").read_bytes() == before
    run_cli(*command, "--out", "runs/case.h5", "--overwrite")
    assert Path("runs/case.h5").read_bytes() != before


def test_a_live_run_can_be_read_but_not_written(run_cli, tmp_path):
    case = write_case(tmp_path, pause=0.2)
    run = start_command("design", case, "--workers", 0, "--out", "live.h5")
    try:
        wait_until(lambda: len(calls(tmp_path)) >= 4)
        shown = run_cli("show", "live.h5", "--json").json
        assert shown["status"] == "running" and shown["evaluations"] >= 3
        assert run_cli("report", "live.h5").status == 0
        for command in (["design", case, "--out", "live.h5", "--overwrite"], ["resume", "live.h5"]):
            refused = run_cli(*command)
            assert refused.status == 2 and "another run is writing it" in refused.err
    finally:
        run.kill()
        run.communicate()
    shown = run_cli("show", "live.h5", "--json").json
    assert shown["status"] == "interrupted" and shown["evaluations"] >= len(calls(tmp_path)) - 1
    assert run_cli("report", "live.h5").status == 0


@pytest.mark.parametrize("limit", [45_000, 70_000])
def test_a_full_disk_loses_nothing(limit, run_cli, tmp_path):
    command = ("design", write_case(tmp_path), "--method", "snms", "--starts", 3, "--workers", 0, "--out")
    run = start_command(
        *command, "full.h5", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
    )
    _, errors = run.communicate()
    assert run.returncode == 1 and "cannot write full.h5" in errors and "Traceback" not in errors
    result = run_cli("resume", "full.h5", "--json").json
    assert len(calls(tmp_path)) <= result["evaluations"] + 1
    run_cli(*command, "whole.h5")
    assert_same("full.h5", "whole.h5")


def test_reading_runs_no_code(run_cli, tmp_path):
    case = write_case(tmp_path)
    with (tmp_path / "cost.py").open("a") as source:
        source.write("Path('imported').touch()\n")
    run_cli("design", case, "--max-evals", 5, "--out", "run.h5")
    Path("imported").unlink()
    for command in (["check", case], ["show", "run.h5"], ["report", "run.h5"]):
        assert run_cli(*command).status == 0
    assert not Path("imported").exists() and len(calls(tmp_path)) == 5


@pytest.mark.parametrize("command", ["show", "report", "resume"])
def test_a_file_that_is_no_history_is_named(command, run_cli):
    Path("text.h5").write_text("time,needle\n")
    h5py.File("empty.h5", "w").close()
    with h5py.File("future.h5", "w") as file:
        file.attrs["format_version"] = 99
    for name, cause in [
        ("text", "not a history"),
        ("empty", "not a readable"),
        ("future", "newer"),
        ("no", "no such"),
    ]:
        refused = run_cli(command, f"{name}.h5")
        assert refused.status == 2 and f"{name}.h5" in refused.err and cause in refused.err


def test_format_version_1_opens_and_resumes(run_cli):
    shutil.copy(VERSION_1, "old.h5")
    shown = run_cli("show", "old.h5", "--json").json
    assert (shown["status"], shown["method"], shown["evaluations"]) == ("budget", "snms", 20)
    assert run_cli("report", "old.h5").status == 0
    result = run_cli("resume", "old.h5", "--max-evals", 2000, "--json").json
    assert result["parameters"]["parameters.time_constant"]["value"] == pytest.approx(899.75, abs=0.01)
    assert (stored("old.h5", "evaluations/x")[0][:20] == stored(VERSION_1, "evaluations/x")[0]).all()
