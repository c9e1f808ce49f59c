"""These requests go to the application in this process: no name below is ever looked up."""

import pytest

from reliability.errors import CutsetError
from web.listening import listen


def test_only_loopback_names_are_answered(client):
    for host in ("localhost", "LOCALHOST:9000", "127.0.0.1:8080", "[::1]:8080"):
        assert client.get("/healthz", headers={"Host": host}).status_code == 200
    for host in ("example.test", "localhost.example.test", "127.0.0.1.example.test:8080", "[::1"):
        for path in ("/", "/api/v1/jobs", "/static/pages.js", "/nothing"):
            response = client.get(path, headers={"Host": host})
            assert (response.status_code, response.json["error"]["code"]) == (403, "foreign_host")


def test_another_site_cannot_change_anything(client, upload):
    job_id = upload().json["id"]
    for headers in (
        {"Origin": "https://example.test"},
        {"Origin": "http://localhost:3000"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ):
        assert upload(headers=headers).json["error"]["code"] == "cross_site"
        assert client.delete(f"/api/v1/jobs/{job_id}", headers=headers).status_code == 403
        for page in ("/", "/example", f"/jobs/{job_id}/cancel", f"/jobs/{job_id}/delete"):
            assert client.post(page, headers=headers).status_code == 403
    assert [job["status"] for job in client.get("/api/v1/jobs").json["items"]] == ["queued"]


def test_our_own_pages_scripts_and_links_from_elsewhere_work(client, upload):
    own = {"Origin": "http://localhost", "Sec-Fetch-Site": "same-origin"}
    assert upload(headers=own).status_code == 202
    assert upload().status_code == 202
    page = client.get("/", headers={"Sec-Fetch-Site": "cross-site"})
    assert page.status_code == 200
    assert "default-src 'self'" in page.headers["Content-Security-Policy"]


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "example.test"])
def test_listening_beyond_loopback_is_refused(host):
    with pytest.raises(CutsetError, match=r"--host: .* is not a loopback address"):
        listen(host, 0)
