"""The commands `adi assign` and `adi mark`. Each loads its slow libraries only when it runs."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from adi_tools._course.roster import read_roster
from adi_tools._execution import add_timeout_flag


def register(commands: Any) -> None:
    def add(name: str, action: Any, summary: str, out: str) -> ArgumentParser:
        parser = commands.add_parser(name, help=summary, description=summary)
        parser.set_defaults(action=action)
        parser.add_argument("--out", type=Path, default=out, metavar="DIR", help=f"default: {out}")
        return parser

    assign = add("assign", _assign, "make a problem set for each student", "_build/problem-sets")
    assign.add_argument("roster", type=Path, help="a CSV, TSV or xlsx file with a row a student")
    assign.add_argument(
        "--set",
        default="warm_up",
        help="warm_up (the default), planning, case_study, or your own notebook",
    )
    assign.add_argument("--seed", type=int, default=0, help="a new seed gives new problems")
    assign.add_argument("--name-column", metavar="HEADING", help="default: found by its heading")
    add_timeout_flag(assign)

    mark = add("mark", _mark, "mark the notebooks that students handed in", "_build/marked")
    mark.add_argument("submissions", type=Path, help="a folder, or a course platform's zip")
    mark.add_argument("--key", type=Path, required=True, help="the key.csv from adi assign")
    mark.add_argument(
        "--gradebook", type=Path, metavar="EXPORT", help="also fill in a copy of this export"
    )
    mark.add_argument(
        "--column", metavar="HEADING", help="its column to fill; default: the key's folder's name"
    )
    mark.add_argument(
        "--out-of",
        type=float,
        metavar="POINTS",
        help="scale the gradebook's totals to this maximum",
    )
    mark.add_argument(
        "--release-answers", action="store_true", help="show the right answers in the feedback"
    )
    for parser, file in [(assign, "roster"), (mark, "gradebook")]:
        parser.add_argument(
            "--id-column", metavar="HEADING", help=f"of the {file}; default: found by its heading"
        )
        parser.add_argument("--encoding", metavar="NAME", help=f"of the {file}, such as cp1254")


def _assign(options: Namespace) -> None:
    from adi_tools._course.problem_set import load

    students = read_roster(options.roster, options.id_column, options.name_column, options.encoding)
    problem_set = load(options.set)
    from adi_tools._course.assign import assign

    assign(students, options.out, options.seed, problem_set, options.timeout)


def _mark(options: Namespace) -> None:
    from adi_tools._course.gradebook import Export
    from adi_tools._course.mark import mark

    given = {name: getattr(options, name) for name in ("column", "id_column", "encoding", "out_of")}
    if not options.gradebook and any(value is not None for value in given.values()):
        raise ValueError(
            "--column, --out-of, --id-column and --encoding describe a --gradebook; give one"
        )
    if options.out_of is not None and not 0 < options.out_of < 1e9:
        raise ValueError(f"--out-of must be a positive number of points; got {options.out_of:g}")
    title = options.key.resolve().parent.name
    export = Export(options.gradebook, title, **given) if options.gradebook else None
    mark(options.submissions, options.key, options.out, export, options.release_answers)
