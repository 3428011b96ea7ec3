"""Runs notebooks through papermill, several at a time, with this very interpreter as the kernel."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from adi.publish import _sources


class BuildError(RuntimeError):
    """A notebook or the renderer failed."""


def execute(jobs: Mapping[Path, Mapping[str, Any]], scratch: Path) -> None:
    """Execute each notebook in place, with its parameters."""
    environment, waiting = _environment(scratch), list(jobs)
    running: dict[Path, tuple[subprocess.Popen[bytes], float]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < min(os.cpu_count() or 1, 8):
                notebook = waiting.pop(0)
                process = _start(notebook, jobs[notebook], scratch, environment)
                running[notebook] = process, time.monotonic()
            time.sleep(0.03)
            for notebook, (process, started) in list(running.items()):
                if process.poll() is not None:
                    del running[notebook]
                    _finish(notebook, process.returncode, scratch)
                    done = f"[{len(jobs) - len(waiting) - len(running)}/{len(jobs)}]"
                    print(
                        f"{done} ran {notebook.stem} in {time.monotonic() - started:.1f} s",
                        flush=True,
                    )
    finally:
        for process, _ in running.values():
            process.kill()  # its kernel notices, and exits too
            process.wait()


def _environment(scratch: Path) -> dict[str, str]:
    # Jupyter's own search can find another interpreter's kernel under the same name.
    kernel = scratch / "jupyter" / "kernels" / "python3"
    kernel.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    specification = {"argv": command, "display_name": "Python 3", "language": "python"}
    (kernel / "kernel.json").write_text(json.dumps(specification), encoding="utf-8")
    return {
        **os.environ,
        "JUPYTER_PATH": str(scratch / "jupyter"),
        "IPYTHONDIR": str(scratch / "ipython"),  # no personal start-up files
        "OPENBLAS_NUM_THREADS": "1",  # the notebooks already fill the cores
        "PYTHONUTF8": "1",
        "TQDM_DISABLE": "1",
    }


def _start(
    notebook: Path, parameters: Mapping[str, Any], scratch: Path, environment: dict[str, str]
) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-m", "papermill", notebook.name, notebook.name, "-k", "python3"]
    command += ["--no-progress-bar", "--no-request-save-on-cell-execute"]
    if parameters:
        file = scratch / f"{notebook.stem}.yml"
        file.write_text(yaml.safe_dump(dict(parameters), sort_keys=False), encoding="utf-8")
        command += ["--parameters_file", str(file)]
    with (scratch / f"{notebook.stem}.log").open("wb") as log:
        return subprocess.Popen(
            command, cwd=notebook.parent, env=environment, stdout=log, stderr=log
        )


def _finish(file: Path, status: int, scratch: Path) -> None:
    notebook = _sources.read(file)
    for output in (output for cell in notebook["cells"] for output in cell.get("outputs", [])):
        if output["output_type"] == "error":
            raise BuildError(f"{file.stem} failed with {output['ename']}: {output['evalue']}")
        if output.get("name") == "stderr" and "Warning" in "".join(output["text"]):
            raise BuildError(f"{file.stem} gave a warning: {''.join(output['text']).strip()}")
    if status:
        log = (scratch / f"{file.stem}.log").read_text(encoding="utf-8", errors="replace")
        raise BuildError(f"{file.stem} failed: {(log.strip().splitlines() or ['no message'])[-1]}")
    # Without their timings, two builds give the same files.
    notebook["metadata"].pop("papermill", None)
    for cell in notebook["cells"]:
        cell["metadata"].pop("papermill", None)
        cell["metadata"].pop("execution", None)
        if "outputs" in cell:  # what is left on stderr is chatter, such as a font cache being built
            cell["outputs"] = [out for out in cell["outputs"] if out.get("name") != "stderr"]
        if _sources.has_tag(cell, "injected-parameters"):
            cell["id"] = "injected-parameters"
    _sources.write(notebook, file)
