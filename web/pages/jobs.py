"""The list of jobs, and each job's page."""

from http import HTTPStatus
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from reliability.errors import CutsetError
from reliability.numbers import plain
from reliability.reports.catalog import REPORTS
from web.context import current_results, current_service
from web.option_fields import ANALYSIS_FIELDS, READING_FIELDS
from workers.store.jobs import Job, Status, cancel_job, delete_job, get_job, list_jobs

blueprint = Blueprint("job_pages", __name__, url_prefix="/jobs")

PAGE_SIZE = 25
SHOWN_NOTES = 20


@blueprint.get("")
@blueprint.get("/from/<int(max=2147483647):cursor>")
def index(cursor: int | None = None) -> str:
    page = list_jobs(current_service().engine, PAGE_SIZE, cursor)
    return render_template("jobs.html", page=page, first=cursor is None)


@blueprint.get("/<id>")
def show(id: str) -> str:
    job = get_job(current_service().engine, id)
    results = _results(job) | _looked_up(job) if job.status == Status.DONE else {}
    return render_template("job.html", job=job, chosen=_chosen_options(job), **results)


@blueprint.post("/<id>/cancel")
def cancel(id: str) -> ResponseReturnValue:
    try:
        cancel_job(current_service().engine, id)
    except CutsetError as error:
        # It ended before the click arrived, and its page says how.
        if error.code != "job_ended":
            raise
    return redirect(url_for(".show", id=id), HTTPStatus.SEE_OTHER)


@blueprint.post("/<id>/delete")
def delete(id: str) -> ResponseReturnValue:
    delete_job(current_service().engine, id)
    return redirect(url_for(".index"), HTTPStatus.SEE_OTHER)


def _results(job: Job) -> dict[str, Any]:
    notes = current_results().first_rows(job, "notes", SHOWN_NOTES + 1)
    return {
        "descriptions": REPORTS,
        "sizes": current_results().sizes(job),
        "notes": notes[:SHOWN_NOTES],
        "more_notes": len(notes) > SHOWN_NOTES,
    }


def _looked_up(job: Job) -> dict[str, Any]:
    """The answer to the page's "between two sites" form, if it was filled in."""
    source, target = request.args.get("source"), request.args.get("target")
    if not (source and target):
        return {}
    try:
        return {"cut": current_results().cut(job, source, target), "plain": plain}
    except CutsetError as error:
        return {"cut_error": error}


def _chosen_options(job: Job) -> dict[str, str]:
    """The options that differ from their defaults, in words. The measure is shown apart."""
    values = vars(job.analysis) | vars(job.reading)
    chosen = {}
    for option in (*ANALYSIS_FIELDS, *READING_FIELDS):
        value = values[option.name]
        if value == option.default or option.name == "measure":
            continue
        if option.kind == "flag":
            value = "yes" if value else "no"
        elif isinstance(value, tuple):
            value = f"{len(value):,} named" if option.kind == "pairs" else ", ".join(value)
        chosen[option.label] = str(value)
    return chosen
