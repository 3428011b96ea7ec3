"""The headings that record systems use for each role, the most trustworthy first."""

import re

from adi_tools._files.text import plain

_OPENED = "(created?|creation|open|opened|opening|add|added|erstellt)"
_CLOSED = "(closed?|closing|closure|geschlossen)"


def _dated(event: str) -> str:
    return f"(date )?{event}( date| time| date ?time| on| at| am)?"


_PATTERNS = {
    "opened": ["opened", _dated(_OPENED)],
    "closed": [
        f"actual {_dated(_CLOSED)}",
        "closed|closed (on|at)",
        _dated("won( or)? lost"),
        _dated(_CLOSED),
    ],
    "won on": [_dated("won")],
    "lost on": [_dated("lost")],
    "outcome": [
        "outcome",
        "won( or)? lost",
        "status",
        "result",
        "state( ?code)?",
        "stage( name)?",
        "status reason",
        "(order|reservation|post) (status|state)",
        "(fulfill?ment|shipping|shipment|delivery) status",
    ],
    "is won": ["(is )?(closed )?won"],
    "is lost": ["(is )?(closed )?lost"],
    "is closed": ["(is )?(deal )?closed"],
}
# The record's own name may lead, as in "Deal - Deal created". "Contact created" is another thing.
_PREFIX = "(?:(?:deal|opportunity|lead|quote|record|booking|sales|hs) ?){0,2}"
_ZONES = ("", " (?:utc|gmt)")  # local time first, if a file has both
_ROLES = {
    role: [re.compile(f"{_PREFIX}(?:{own}){zone}") for own in patterns for zone in _ZONES]
    for role, patterns in _PATTERNS.items()
}
_UNRELIABLE = re.compile(
    r"\b(expected|exp|est|estimated|forecast|planned|target|projected|anticipated|due|next|last"
    r"|required|requested|promised|scheduled|deadline|until|limit|by|latest|earliest"
    r"|modified|updated?|changed?|export|exported|valid|expir\w+|follow"
    r"|voraussichtlich\w*|erwartet\w*|geplant\w*|prevu\w*|previst\w+|verwacht\w*)\b"
)
# An order's or a booking's events. Such words only break ties: a quote closes on its "order date".
_PLACED = re.compile(
    r"\b(order(ed)?|placed|booked|booking|reserved|reservation|purchase\w*|sale)\b"
    r"(?! (approv|confirm|status))"
)
_CARRIED_OUT = [
    re.compile(rf"\b({words})\b")
    for words in (
        "ship(ped|ping|ment)?|d[ie]spatch(ed)?|fulfill?(ed|ment)|sent|carrier",
        "completed?|completion",
        "deliver(y|ed)|arrival|arrive|check ?in|pick ?up",
        "paid",
    )
]
_LOSS = re.compile(
    r"\b(is ?)?(cancel\w*|cxl|lost|void(ed)?|rejected|withdrawn|storn\w+|ann?ul+[ae]\w*)\b"
)
_NOT_THIS_LOSS = re.compile(r"\b(previous\w*|prior|not|free|policy|fee|allowed|insurance|can)\b")
_STATUS = re.compile(r"\b(status|stage|outcome|result|statut|estado|stato)$")
_ID = re.compile(r"^(order|name|ref|reference|invoice)$|\b(id|no|nr|num|number)$")
# Columns that are used only when named. These patterns serve to point them out.
_EXTRAS = {
    "quantity": re.compile(r"\b(qty|quantit\w+|units|pieces|pcs|menge|anzahl|cantidad|aantal)\b"),
    "product": re.compile(
        r"\b(skus?|product[os]?|produ[ik]t|(line)?item|part|article|artikel|material)"
        r"( (name|code|id|no|nr|number|description))?$"
    ),
    "due": re.compile(
        r"\b(due|request\w*|required|promised?|scheduled|planned|expected|(need|ship) by"
        r"|delivery date|ship date|arrival|liefertermin|wunschtermin)\b"
    ),
}


def suggests(role: str, heading: str) -> bool:
    return any(_EXTRAS[role].search(plain(form)) for form in (heading, heading.lower()))


def is_opening(heading: str) -> bool:
    return bool(_PLACED.search(plain(heading))) and not is_win(heading) and not is_loss(heading)


def win_rank(heading: str) -> int:
    """0 for the event at which stock leaves, more for weaker signs of it, and most for none."""
    matches = [bool(pattern.search(plain(heading))) for pattern in _CARRIED_OUT]
    return [*matches, True].index(True)


def is_win(heading: str) -> bool:
    return win_rank(heading) < len(_CARRIED_OUT)


def is_sending(heading: str) -> bool:
    """Whether it says that the stock has left, as a payment does not."""
    return win_rank(heading) < len(_CARRIED_OUT) - 1


def is_arrival(heading: str) -> bool:
    return bool(re.search(r"\b(arriv\w+|check ?in|pick ?up|start|event)\b", plain(heading)))


def is_loss(heading: str) -> bool:
    text = plain(heading)
    return bool(_LOSS.search(text)) and not _NOT_THIS_LOSS.search(text) and "won" not in text


def is_event(heading: str) -> bool:
    """Whether it promises the date of a step in an order's life."""
    is_dated = re.search(r"\b(date|on|at|time)\b", plain(heading))
    return bool(is_dated) and (is_opening(heading) or is_win(heading) or is_loss(heading))


def is_status(heading: str) -> bool:
    return bool(_STATUS.search(plain(heading)))


def is_id(heading: str) -> bool:
    return bool(_ID.search(plain(heading)))


def is_total(cell: str) -> bool:
    return bool(re.search(r"\b(sub ?)?totals?\b|^(sum|count)\b", cell.casefold()))


def ranks(role: str, headings: list[str]) -> list[list[int]]:
    """The columns whose headings suit the role, in groups of equal merit."""
    forms = [{plain(heading), plain(heading.lower())} for heading in headings]
    groups = [
        [i for i, own in enumerate(forms) if any(map(p.fullmatch, own))] for p in _ROLES[role]
    ]
    return [group for group in groups if group]


def all_familiar(headings: list[str]) -> list[int]:
    return [i for role in _ROLES for group in ranks(role, headings) for i in group]


def is_familiar(heading: str) -> bool:
    return bool(all_familiar([heading]))


def is_unreliable(heading: str) -> bool:
    """A forecast, or the date of an edit, is never taken for what really happened."""
    return bool(_UNRELIABLE.search(plain(heading)))
