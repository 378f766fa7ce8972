"""Look back at recorded drives, and mark their alerts as true or false.

It lists the drives, and serves a page that shows the EEG around each alert. Marks are
kept beside the recording, and `nodoff adapt` learns from them.

examples:
  nodoff review drives
  nodoff review drives/drive-20260105-081500.bdf --false 0:12:41 --annotations alerts.txt
"""

import argparse
import time
from contextlib import closing, suppress
from pathlib import Path

from edge.base.errors import InputError, require
from edge.base.files import check_output
from edge.base.text import printable
from nodoff.arguments import WEB_PORT, add_web, say

REVIEW_PORT = WEB_PORT + 1  # So that a review can stay open during a drive.


def _seconds(text: str) -> float:
    with suppress(ValueError):
        return sum(float(part) * 60**power for power, part in enumerate(reversed(text.split(":"))))
    raise argparse.ArgumentTypeError(f"{text!r} is not a time, such as 761 or 0:12:41")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("drive", type=Path, metavar="DRIVE_OR_DIR", help="a recorded drive, or a folder of them")
    add_web(parser, "the port of the page", REVIEW_PORT)
    group = parser.add_argument_group("without the page")
    group.add_argument("--list", action="store_true", help="print each drive's summary, and end")
    for verdict in ("true", "false"):
        text = f"mark the alert at this time as {verdict}"
        group.add_argument(f"--{verdict}", action="append", default=[], type=_seconds, metavar="TIME", help=text)
    group.add_argument("--annotations", type=Path, metavar="FILE", help="save the alerts for MNE, as .txt or .csv")


def _change(arguments: argparse.Namespace) -> None:
    from edge.drives.annotations import save_annotations
    from edge.drives.drive_review import DriveReview, find_drives

    path, *others = find_drives(arguments.drive)
    require(not others, f"{arguments.drive} has {len(others) + 1} drives; name one to mark it or save its alerts")
    review = DriveReview(path)
    for alert_s, verdict in [(t, True) for t in arguments.true] + [(t, False) for t in arguments.false]:
        review.mark(alert_s, verdict)
    if arguments.annotations:
        check_output(arguments.annotations, *path.parent.glob(f"{path.stem}.*"))
        save_annotations(review.summary(), review.recording.start, arguments.annotations)
        say(f"wrote {arguments.annotations}")


def _list(drives: list[Path]) -> None:
    from edge.drives.drive_review import DriveReview
    from edge.personal.trial_files import verdict_path

    for path in drives:
        try:
            print(f"{printable(path.name)}\n{DriveReview(path).summary().text()}", flush=True)
            if verdict_path(path).exists():
                print(*map(printable, verdict_path(path).read_text("utf-8", "replace").splitlines()), sep="\n")
        except InputError as error:
            if len(drives) == 1:
                raise
            say(f"warning: {error}")


def _serve(arguments: argparse.Namespace) -> None:
    from edge.drives.drive_review import find_drives
    from edge.web.access import forget_token
    from edge.web.review_routes import ReviewRoutes
    from edge.web.server import Server

    routes = ReviewRoutes(lambda: find_drives(arguments.drive)).routes
    port = REVIEW_PORT if arguments.web_port is None else arguments.web_port
    with closing(Server(arguments.web_host, port, {}, routes, "review")) as server, suppress(KeyboardInterrupt):
        for line in server.access.invitation("review"):
            say(line)
        say("Ctrl-C ends the review. Each mark is saved as you make it.")
        while True:
            time.sleep(1)
    forget_token(server.access.port)


def run(arguments: argparse.Namespace) -> None:
    from edge.drives.drive_review import find_drives

    if changes := arguments.true or arguments.false or arguments.annotations:
        _change(arguments)
    _list(find_drives(arguments.drive))
    if not (changes or arguments.list):
        _serve(arguments)
