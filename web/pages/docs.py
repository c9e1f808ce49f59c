"""The API's interactive reference.

Only flask-swagger-ui's assets are used: its own page has an inline script, which the content
security policy forbids.
"""

from importlib.resources import files

from flask import Blueprint, render_template

blueprint = Blueprint(
    "docs",
    __name__,
    static_folder=str(files("flask_swagger_ui") / "dist"),
    static_url_path="/docs/static",
)


@blueprint.get("/docs")
def show() -> str:
    return render_template("docs.html")
