"""`pealab handout`."""

from __future__ import annotations

import argparse
import itertools
import os
import sys
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

from threadpoolctl import threadpool_limits
from tqdm import tqdm

from dashboard.commands.values import add_list, axis
from dashboard.live.page import FORMAT, FORMATS
from dashboard.pages import all_pages, find_view
from dashboard.saved_files import require_writable, write_whole
from dashboard.server.handouts.file import MOST_MEGABYTES, handout
from dashboard.server.handouts.plan import MOST_PICTURES, MOST_VARIED, Plan, tour_plan, view_plan
from dashboard.teaching import tours
from engine.toolkit.files import read_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = (
        "%(prog)s LINK [--vary NAME ...] [--output FILE]\n       %(prog)s --tour TITLE [--output FILE]"
    )
    parser.epilog = (
        f"A handout holds at most {MOST_PICTURES:,} pictures and {MOST_MEGABYTES} MB. "
        "Example: pealab handout explore --vary gamma degree --output lecture3.html"
    )
    parser.add_argument(
        "link", metavar="LINK", nargs="?", help="a link from the dashboard, in quotes; or a page's name"
    )
    about = (
        f"up to {MOST_VARIED} settings that the reader can move. To choose their values, write "
        "gamma=1,2,5 or FIRST:LAST:COUNT as in gamma=1:5:9"
    )
    add_list(parser, "--vary", "NAME", about)
    parser.add_argument(
        "--tour", metavar="TITLE", help="a built-in tour's title or its beginning, or a tour's file"
    )
    parser.add_argument(
        "--output",
        metavar="FILE",
        type=Path,
        help="default: handout.html, or the first free name of handout-2.html, handout-3.html, …",
    )


def run(arguments: argparse.Namespace) -> int:
    if (arguments.link is None) == (arguments.tour is None) or (arguments.tour and arguments.vary):
        raise ValueError("Give either a LINK, with any --vary after it, or a --tour.")
    path = arguments.output.expanduser() if arguments.output else _free_name()
    if path.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"A handout is a web page, so {path} must end in .html.")
    require_writable(path)
    plan = _of_link(arguments.link, arguments.vary) if arguments.tour is None else _of_tour(arguments.tour)
    count = len(plan.requests)
    with threadpool_limits(1), tqdm(total=count, unit=" pictures", leave=False, delay=0.01) as bar:

        def announce(megabytes: float) -> None:
            bar.write(f"{count:,} picture{'s' * (count != 1)}: about {megabytes:.1f} MB.", file=sys.stderr)

        data = handout(plan, announce, bar.update).encode()
    path = path if arguments.output else _free_name()  # another command may have taken it meanwhile
    write_whole(path, data)
    print(f"Wrote {path}, {len(data) / 1e6:.1f} MB. It opens in any browser, with no server or network.")
    return 0


def _free_name() -> Path:
    names = itertools.chain(["handout.html"], (f"handout-{n}.html" for n in itertools.count(2)))
    return Path(next(name for name in names if not os.path.lexists(name)))


def _of_link(link: str, vary: list[str]) -> Plan:
    """A link's zoom is left out. For the format, see docs/dashboard.md."""
    address = urlsplit(link.strip())
    given = dict(parse_qsl(f"{address.query}&{address.fragment}", keep_blank_values=True))
    if not given and not address.netloc:
        given = dict(parse_qsl(link if "=" in link else f"page={link}", keep_blank_values=True))
    version = given.pop("v", None)
    format = 1 if version is None and given.keys() - {"page", "view"} else FORMATS.get(version or "", FORMAT)
    page, view = find_view(given.pop("page", ""), given.pop("view", ""))
    values = {name: x for name, x in given.items() if name.partition(".")[0] not in ("pin", "kept", "lenses")}
    form = view.form(values, format)
    if form.problems:
        raise ValueError(f"In the link: {next(iter(form.problems.values()))}")
    for name in [name for name in values if name not in form.settings]:
        if version != "1":  # whose links did not set apart the settings that are kept for other views
            raise ValueError(
                f"The link's {name!r} is no setting of this view, which has {', '.join(form.settings)}."
            )
        print(f"pealab: The link's {name!r} is no setting of this view, and was left out.", file=sys.stderr)
    varied = [word.partition("=") for word in vary]
    if len({name for name, _, _ in varied}) < len(varied):
        raise ValueError("A setting is given twice after --vary. Give each once.")
    pin = None
    if given.get("pin") and (format == 1 or given["pin"] in ("1", view.slug)):
        differing = {name.removeprefix("pin."): x for name, x in given.items() if name.startswith("pin.")}
        pin = view.form({name: x for name, x in (values | differing).items() if x != ""}, format).chosen
    stops = {name: axis(text) if equals else None for name, equals, text in varied}
    return view_plan(page, view, form.chosen, stops, pin=pin)


def _of_tour(name: str) -> Plan:
    if (path := Path(name).expanduser()).suffix.lower() in (".toml", ".txt"):
        try:
            return tour_plan(tours.read_tour(read_text(path)), all_pages())
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
    titled = {tour["title"]: tour for tour in tours.all_tours()}
    found = [title for title in titled if title.casefold().startswith(name.strip().casefold())]
    if name not in titled and len(found) != 1:
        listed = "".join(f"\n  {title}" for title in found or titled)
        raise ValueError(f"{name!r} does not name one tour. Give a .toml file, or choose from:{listed}")
    return tour_plan(titled.get(name) or titled[found[0]], all_pages())
