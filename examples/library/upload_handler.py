"""An upload handler: a WSGI application that checks the bytes of a request and answers with the JSON report.

python upload_handler.py                                      # serves on 127.0.0.1:8000
curl --data-binary @house.ifcxml http://127.0.0.1:8000/
"""

import json
from wsgiref.simple_server import make_server
from wsgiref.types import StartResponse, WSGIEnvironment

import mvd

LARGEST = 50 * 1024**2
# One Checker serves every request, from any thread.
CHECKER = mvd.Checker(mvd.load_view("handover"), limits=mvd.Limits(model_bytes=LARGEST, unzipped_bytes=4 * LARGEST))
STATUSES = {0: "200 OK", 1: "422 Unprocessable Content", 2: "400 Bad Request"}


def application(environ: WSGIEnvironment, start_response: StartResponse) -> list[bytes]:
    try:
        length = max(0, int(environ.get("CONTENT_LENGTH", "")))
    except ValueError:
        length = 0
    report = CHECKER.check(environ["wsgi.input"].read(min(length, LARGEST + 1)), name="upload")
    start_response(STATUSES[report.exit_status], [("Content-Type", "application/json")])
    return [json.dumps(report.to_dict()).encode()]


if __name__ == "__main__":
    make_server("127.0.0.1", 8000, application).serve_forever()
