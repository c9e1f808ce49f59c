"""Small inputs whose answers can be checked by eye."""

from reliability.options import AnalysisOptions, ReadOptions
from workers.store.blobs import TOPOLOGY, new_parcel
from workers.store.jobs import JobRequest
from workers.store.schema import jobs

# A triangle, and D hanging from C by the link "spur".
KITE = b"link,source,target,capacity\nab,A,B,0.1\nbc,B,C,0.2\nca,C,A,0.2\nspur,C,D,5\n"


def submit(service, data=KITE, *, directed=False, **analysis):
    request = JobRequest(
        file_name="links.csv",
        network=None,
        reading=ReadOptions(directed=directed),
        analysis=AnalysisOptions(**analysis),
    )
    with new_parcel() as inputs:
        inputs.add(TOPOLOGY, [data])
        return service.submit(request, inputs).id


def pass_deadline(service, job_id):
    """Stand in for the time that a lease takes to lapse."""
    with service.engine.begin() as connection:
        connection.execute(jobs.update().filter_by(id=job_id).values(deadline=0))
