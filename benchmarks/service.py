"""How long an operator waits for `cutset serve`, cold and warm."""

import itertools
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import httpx

from benchmarks.measure import Row, duration

KDL = Path(__file__).resolve().parents[2] / "shared" / "corpus" / "zoo-gml" / "Kdl.gml"


def _upload_and_download(client: httpx.Client) -> None:
    job = client.post("/jobs", files={"file": (KDL.name, KDL.read_bytes())}).json()
    while job["status"] in ("queued", "running"):
        time.sleep(0.01)
        job = client.get(f"/jobs/{job['id']}").json()
    assert job["status"] == "done", job
    for report in job["reports"]:
        client.get(f"/jobs/{job['id']}/reports/{report}.csv").raise_for_status()


def _cold_and_warm() -> tuple[float, float]:
    """Seconds from a first start to the reports, and from a later upload to the reports."""
    with TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "web", "serve", "--port", "0", "--data-dir", folder]
        settings = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/kernels"}
        marks = [time.perf_counter()]
        with subprocess.Popen(
            command, env=settings, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as serve:
            try:
                assert serve.stdout
                url = serve.stdout.readline().split()[-1]
                with httpx.Client(base_url=f"{url}/api/v1", timeout=300, trust_env=False) as client:
                    for _ in range(8):
                        _upload_and_download(client)
                        marks.append(time.perf_counter())
            finally:
                serve.terminate()
    cold, *warm = (after - before for before, after in itertools.pairwise(marks))
    return cold, median(warm)


def rows() -> Iterator[Row]:
    cold, warm = _cold_and_warm()
    yield Row("first start, to Kdl's reports", duration(cold), "", "", "at most 90 s", cold <= 90)
    yield Row(
        "later upload of Kdl, to its reports", duration(warm), "", "", "at most 3 s", warm <= 3
    )
