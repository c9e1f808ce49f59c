"""The health check."""

from apiflask import APIBlueprint

from web.api.schemas import Health
from web.context import current_service
from workers.store.database import installation_id

blueprint = APIBlueprint("health", __name__, tag="Health")


@blueprint.get("/healthz")
@blueprint.output(Health)
@blueprint.doc(responses={503: "The database cannot be used."})
def check() -> Health:
    """Check the database and the broker.

    Without the broker the answer is still 200, because uploads are accepted and reports served.
    """
    service = current_service()
    installation_id(service.engine)
    if service.queue.is_reachable():
        return Health(status="ok", database="ok", broker="ok")
    return Health(status="degraded", database="ok", broker="unreachable")
