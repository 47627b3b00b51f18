"""The jobs of one run in a batch system: their scripts, keys and logs."""

from __future__ import annotations

import contextlib
import getpass
import importlib
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Self

from distributed import Security
from distributed.comm import get_address_host

from workbench import __version__
from workbench.errors import InputError
from workbench.inputs.schema.cluster import ClusterSection

_JOB_CLASSES = {"slurm": "SLURMJob", "pbs": "PBSJob", "sge": "SGEJob"}
_LISTINGS = {"slurm": ["squeue", "-h", "-o", "%i %t", "-u"], "pbs": ["qstat", "-u"], "sge": ["qstat", "-u"]}
_ENDED_STATES = {"slurm": set(), "pbs": {"C", "F"}, "sge": {"Eqw"}}  # of jobs that are still listed
_COMMAND_SECONDS = 120

_ONE_THREAD = "export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1"
_VERSION_CHECK = (
    "import sys, workbench.run.worker; there = workbench.__version__; "
    f'sys.exit(there != "{__version__}" and f"the node has workbench {{there}}, not {__version__}")'
)
# Left alone, a worker listens on every interface. This is the node's address on the way to the scheduler.
_NODE_ADDRESS = "import sys; from distributed.utils import get_ip; print(get_ip(sys.argv[1]))"
# The batch system limits memory; Dask's own limit would only pause a worker for ever.
_WORKER_ARGUMENTS = ["--memory-limit", "0", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class BatchJobs:
    """A context manager. Its folder is the user's alone, since whoever reads the key can run code."""

    def __init__(self, section: ClusterSection, security: Security) -> None:
        self._section, self._security = section, security
        self._job_class = _job_class(section.system)
        self._numbers: list[str] = []
        self._keep_logs = False
        if not shutil.which(submit := self._job_class.submit_command):
            problem = f"this machine has no {submit}; run on a login node, or add --workers N to stay here"
            raise InputError(problem, "cluster.system")

    def __enter__(self) -> Self:
        self._folder = _private_folder(self._section.folder)
        self._logs, self._keys = self._folder / "logs", self._folder / "keys.pem"
        keys = self._security.get_tls_config_for_role("worker")
        self._keys.touch(0o600)
        self._keys.write_text(keys["key"] + keys["cert"])  # the certificate is its own authority
        return self

    def __exit__(self, *_: object) -> None:
        if self._numbers:
            with contextlib.suppress(OSError, subprocess.TimeoutExpired):
                _call([self._job_class.cancel_command, *self._numbers])
        self._keys.unlink(missing_ok=True)
        if not self._keep_logs:
            shutil.rmtree(self._folder, ignore_errors=True)

    def __str__(self) -> str:
        count, shown = len(self._numbers), ", ".join(self._numbers[:4] + ["..."] * (len(self._numbers) > 4))
        return f"{count} {self._section.system} job{'s' * (count != 1)} ({shown})"

    def submit(self, scheduler: str) -> None:
        script, command = self._folder / "job.sh", self._job_class.submit_command
        for index in range(self._section.jobs):
            script.write_text(self._script(scheduler, f"job-{index + 1}"))
            try:
                answer = _call([command, str(script)])
            except (OSError, subprocess.TimeoutExpired) as error:
                raise InputError(f"{command} failed ({error}); try again later", "cluster") from None
            number = re.search(self._job_class.job_id_regexp, answer.stdout.strip().rpartition("\n")[2])
            if answer.returncode or not number:
                said = " ".join((answer.stderr or answer.stdout).split())
                raise InputError(f"{command} refused job {index + 1} ({said}); correct this table", "cluster")
            self._numbers.append(number["job_id"])

    def have_ended(self) -> bool:
        """False also when the batch system does not answer."""
        system = self._section.system
        try:
            answer = _call([*_LISTINGS[system], getpass.getuser()])
        except (OSError, KeyError, subprocess.TimeoutExpired):
            return False
        rows = [line.split() for line in answer.stdout.splitlines() if line.strip()]
        alive = {row[0].partition(".")[0] for row in rows if _ENDED_STATES[system].isdisjoint(row[3:])}
        return not answer.returncode and alive.isdisjoint(self._numbers)

    def last_words(self) -> str:
        """What the jobs last complained of, to go after a message. Their logs are then kept."""
        lines = [
            line.strip()
            for log in sorted(self._logs.glob("*"), key=lambda log: log.stat().st_mtime)
            for line in log.read_text(errors="replace").splitlines()
            if line.strip()
        ]
        if not lines:
            return ", and none left a log"
        self._keep_logs = True
        lines = [line for line in lines if " - INFO - " not in line] or lines  # Dask's routine
        complaints = [line for line in lines if re.search(r"(?i)error|cancelled|killed", line)] or lines
        return f" ({complaints[-1][-300:]}; the logs are in {self._logs})"

    def _script(self, scheduler: str, name: str) -> str:
        section, keys = self._section, str(self._keys)
        python = shlex.quote(section.python or sys.executable)
        if section.python and section.python.startswith("~/"):
            python = "~/" + shlex.quote(section.python[2:])
        memory = section.memory or f"{section.cores}GiB"
        options: dict[str, Any] = {"account": section.account}
        if section.system == "sge":
            resources = section.memory and f"mem_free={section.memory.removesuffix('iB')}"
            options = {"project": section.account, "resource_spec": resources}
        shell = [] if section.system == "slurm" else ["-S /bin/bash"]  # the others may ignore the #! line
        check = f"{python} -c {shlex.quote(_VERSION_CHECK)} || exit 1"
        host = f"$({python} -c {shlex.quote(_NODE_ADDRESS)} {get_address_host(scheduler)})"
        return self._job_class(
            scheduler=scheduler,
            name=name,
            job_name="workbench",
            cores=section.cores,
            processes=section.cores,
            memory=memory,
            walltime=section.walltime,
            queue=section.queue,
            python=python,
            security=Security(tls_ca_file=keys, tls_worker_cert=keys, tls_worker_key=keys),
            log_directory=str(self._logs),
            worker_extra_args=[*_WORKER_ARGUMENTS, "--host", f'"{host}"'],
            job_extra_directives=shell + section.directives,
            job_script_prologue=[_ONE_THREAD, *section.setup, check],
            **options,
        ).job_script()


def _job_class(system: str) -> Any:
    try:
        return getattr(importlib.import_module(f"dask_jobqueue.{system}"), _JOB_CLASSES[system])
    except ImportError:
        raise InputError(
            "needs dask-jobqueue; install workbench with its [cluster] extra", "cluster"
        ) from None


def _private_folder(parent: str) -> Path:
    place = Path(parent).expanduser().absolute()
    if re.search(r"[^\w@+=:,./-]", str(place)):  # job scripts cannot quote it
        raise InputError(f"'{place}' has a space or a special character; name a plain path", "cluster.folder")
    try:
        place.mkdir(parents=True, exist_ok=True)
        return Path(tempfile.mkdtemp(prefix="jobs-", dir=place))
    except OSError as error:
        problem = f"cannot write in '{place}' ({error.strerror}); name another folder that the nodes share"
        raise InputError(problem, "cluster.folder") from None


def _call(arguments: list[str]) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        arguments,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=_COMMAND_SECONDS,
        start_new_session=True,  # a second Ctrl-C must not stop the jobs from being cancelled
    )
