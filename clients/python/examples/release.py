"""Releases each routing to an MES's folder when it is approved, and takes it back when it is stale or withdrawn.

    python release.py FOLDER

The folder holds a CSV file for each routing that may be run, and the cursor from which the next run goes on.
"""

import argparse
import sys
import time
from pathlib import Path
from urllib.parse import quote

import sidecad
from sidecad.v1 import ApprovalSummary, Event, EventKind

OF_PLANS = (
    EventKind.EVENT_KIND_PLAN_APPROVED,
    EventKind.EVENT_KIND_PLAN_STALE,
    EventKind.EVENT_KIND_PLAN_RESTORED,
    EventKind.EVENT_KIND_PLAN_WITHDRAWN,
)


def replace(path: Path, text: str) -> None:
    """So that the MES never reads half a file."""
    unfinished = path.with_name(path.name + ".part")
    unfinished.write_text(text, encoding="utf-8", newline="")
    unfinished.replace(path)


def routing(client: sidecad.Client, event: Event | ApprovalSummary) -> str | None:
    """As it stands now, which may be later than the event. None unless it may be run."""
    try:
        reply = client.get_approved_plan(model_id=event.model_id, body=event.body, csv=True, accept_stale=False)
    except sidecad.Error as error:
        # The last is for a plan that was approved without its documents.
        if error.reason not in ("NOT_FOUND", "STALE_PLAN", "NOT_POSSIBLE"):
            raise
        print(f"{event.number} {event.revision}: not released: {error}", file=sys.stderr)
        return None
    if not reply.approved.plan.verified:
        print(f"{event.number} {event.revision}: not released: {reply.approved.plan.verdict}", file=sys.stderr)
        return None
    return str(reply.approved.plan.csv)


def handle(client: sidecad.Client, event: Event | ApprovalSummary, folder: Path) -> None:
    """Doing it twice does no harm, so the cursor can be saved afterwards."""
    # A plan's number may change, as when its model gets a record. Its id and its body do not.
    ending = f".{event.model_id[:12]}.{event.body}.csv"
    path = folder / (quote(f"{event.number}@{event.revision}", safe="@")[:200] + ending)
    text = routing(client, event)
    if text is not None:
        replace(path, text)
        print(f"{event.number} {event.revision}: released", flush=True)
    for known in folder.glob("*" + ending):
        if text is None or known != path:
            known.unlink()


def start_afresh(client: sidecad.Client, folder: Path) -> str:
    """Makes the folder hold what may be run now, and gives the cursor from which that changes."""
    (now, *_) = client.watch_events(from_now=True, no_wait=True)
    for known in folder.glob("*@*.csv"):
        known.unlink()
    token = ""
    while True:
        page = client.list_approved_plans(page_token=token)
        for approval in page.approvals:
            handle(client, approval, folder)
        if not (token := page.next_page_token):
            return str(now.cursor)


def follow(client: sidecad.Client, folder: Path, *, once: bool) -> None:
    saved = folder / "cursor"
    if not saved.exists():
        replace(saved, start_afresh(client, folder))
    try:
        for reply in client.watch_events(cursor=saved.read_text(), no_wait=once):
            for event in reply.events:
                if event.kind in OF_PLANS:
                    handle(client, event, folder)
            replace(saved, reply.cursor)
    except sidecad.Error as error:
        # Events were missed: they are too old to be kept, or the store was restored.
        if error.code != "OUT_OF_RANGE":
            raise
        replace(saved, start_afresh(client, folder))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--once", action="store_true", help="catch up, and end")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    with sidecad.Client() as client:
        while True:
            try:
                follow(client, arguments.folder, once=arguments.once)
            except sidecad.Error as error:
                if arguments.once or error.reason not in ("", "BUSY", "UNAVAILABLE", "STORAGE_FAILED"):
                    sys.exit(str(error))
                print(f"waiting: {error}", file=sys.stderr)
            if arguments.once:
                return
            time.sleep(1)


if __name__ == "__main__":
    main()
