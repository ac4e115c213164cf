"""Send a work order, follow the events, and save the order's certificates as they are issued.

    CERTGEN_TOKEN=... python examples/order_client.py http://127.0.0.1:8017 WO-88121 "Example Tooling" QC-014

The last arguments are the items' asset numbers. It may be stopped and run again at any time.
"""

import hashlib
import json
import os
import sys
import time
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import Request, urlopen

PAUSE_SECONDS = 2
server, number, customer, *assets = sys.argv[1:]
headers = {"Authorization": f"Bearer {os.environ['CERTGEN_TOKEN']}", "Content-Type": "application/json"}


def call(path, body=None):
    request = Request(f"{server.rstrip('/')}/api/v1{path}", body and json.dumps(body).encode(), headers)
    while True:
        try:
            with urlopen(request, timeout=60) as answer:
                return answer.read()
        except HTTPError as refusal:
            if refusal.code != 429:
                sys.exit("{code} ({field}): {message}. {remedy}".format_map(json.load(refusal)))
            time.sleep(int(refusal.headers["Retry-After"]))


def save(certificate):
    name = quote(certificate["number"], safe="")
    pdf = call(f"/certificates/{name}/pdf")
    if hashlib.sha256(pdf).hexdigest() != certificate["sha256"]:
        sys.exit(f"The PDF of {name} did not arrive whole.")
    Path(f"{name}.pdf").write_bytes(pdf)
    print(f"Saved {name}.pdf: {certificate['decision']}", *certificate["doubts"], sep=", in doubt: ")


items = [{"asset": asset} for asset in assets]
order = json.loads(call("/orders", {"number": number, "customer": customer, "items": items}))
print(f"Order {order['number']} has {len(order['jobs'])} jobs.", flush=True)

waiting, after = {job["item_id"] for job in order["jobs"]}, order["sequence"]
while waiting:
    page = json.loads(call(f"/events?after={after}"))
    for event in page["items"]:
        after, certificate = event["sequence"], event["certificate"]
        if event["order"] == order["number"] and certificate and certificate["status"] == "valid":
            save(certificate)
            waiting.discard(certificate["item_id"])
    if waiting and page["next"] is None:
        time.sleep(PAUSE_SECONDS)
