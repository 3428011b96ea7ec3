"""What a stage or status label says about a record."""

import re

from adi_tools._files.text import plain

_WON = re.compile(
    r"\b(won(?! t\b)|converted|sold|gewonnen|gagnee?s?|ganad[oa]|ganh[oa]|vint[oa]|vunnen|vundet"
    r"|wygran[aey]|kazanıldı)\b|^(closed )?win$|^closedwon$"
)
_LOST = re.compile(
    r"\b(lost|cancell?ed|abandoned|disqualified|rejected|declined|expired|dead|withdrawn"
    r"|unconverted|no (decision|show|sale)|verloren|perdue?s?|perdid[oa]|pers[oa]|forlorad|tabt"
    r"|przegran[aey]|kaybedildi)\b|^(closed )?loss$|^closedlost$"
)
# These count only as the whole label: "Demo completed" is no win, nor "Failed to reach" a loss.
_WHOLE = "(?:wc |order |booking |closed |fully |successfully )?(?:{})"
_DONE = re.compile(
    _WHOLE.format(
        "delivered|fulfill?ed|success(ful)?|succeeded|shipped|d[ie]spatched|completed?|completad[oa]"
        "|check(ed)? ?(in|out)|geliefert|versendet|livree?|expediee?|entregad[oa]|entregue"
    )
)
_CANCELLED = re.compile(
    _WHOLE.format(
        "cancell?(ed)?( by \\w+)?|lost|no ?show|rejected|declined|withdrawn|unsuccessful|restocked"
        "|storniert|annulee?|cancelad[oa]|annullat[oa]|geannuleerd|(suspected )?fraud"
    )
)
_AFTER_A_SALE = re.compile(_WHOLE.format("refunded|void(ed)?|failed|expired"))
_WAITING = re.compile(
    r"\b(open|new|pending|processing|progress|hold|a?waiting|unfulfilled|unshipped|partial\w*"
    r"|draft|tentative|backorder\w*|scheduled"
    r"|lead|prospect\w*|qualif\w+|discovery|proposal|quot\w+|negotiat\w+)\b"
)
_NOT = re.compile(r"\b(not|no|non|nao|never|nicht|niet)\b")
_NOT_YET = re.compile(
    r"\b(open|yet|almost|nearly|verbal|verbally|pending|likely|probably|to be|working|noch)\b"
)
# Then it may be someone else who won, or only a meeting that was cancelled.
_RIVAL = re.compile(r"\b(competit\w+|rival|(an)?other|elsewhere)\b")
_ACTIVITY = re.compile(r"\b(meeting|demo|call|appointment|contact|chasing|trial)\b")
_CLOSED = re.compile(r"\bclosed\b")
_FLAGS = {
    **dict.fromkeys(["1", "1 0", "true", "yes", "y", "t", "x", "wahr", "ja", "vrai", "oui"], True),
    **dict.fromkeys(
        ["0", "0 0", "false", "no", "n", "f", "", "falsch", "nein", "faux", "non"], False
    ),
}
BLANKS = {"", "na", "n/a", "-", "nan", "nat", "null", "none"}
# A spreadsheet's failed formula, in any language: #REF!, #NAME?, #DIV/0!, #N/A, #NV, ####.
_ERROR = re.compile(r"#[^\s\d]+[!?]|#\w+/0!|#n[/.]?[avdb]\.?|#getting_data|#+|err:\d{3}", re.I)


def is_error(label: str) -> bool:
    return bool(_ERROR.fullmatch(label))


def meaning(label: str) -> str:
    """One of "won", "lost" and "open"; "unclear" if closed without saying how; "" if garbled."""
    if is_error(label):
        return ""
    # Splitting at capitals reads "ClosedWon", but would break up a label typed as "wOn".
    return next((found for text in (label.lower(), label) if (found := _read(plain(text)))), "open")


def is_done(label: str) -> bool:
    """Whether it says that an order was carried out."""
    return bool(_DONE.fullmatch(plain(label.lower())))


def is_waiting(label: str) -> bool:
    return bool(_WAITING.search(plain(label.lower())))


def is_loss(label: str) -> bool:
    return meaning(label) == "lost"


def is_cancellation(label: str) -> bool:
    """Whether it can only mean a loss, whatever its column is for."""
    return bool(_CANCELLED.fullmatch(plain(label.lower())))


def can_follow_a_sale(label: str) -> bool:
    return bool(_AFTER_A_SALE.fullmatch(plain(label.lower())))


def flag(label: str) -> bool | None:
    return None if is_error(label) else _FLAGS.get(plain(label.lower()))


def _read(text: str) -> str | None:
    if _CANCELLED.fullmatch(text) or _AFTER_A_SALE.fullmatch(text):
        return "lost"
    if _DONE.fullmatch(text):
        return "open"  # until its closing dates bear it out
    won, lost = _WON.search(text), _LOST.search(text)
    found = won or lost
    if not found:
        return "unclear" if _CLOSED.search(text) and not _NOT.search(text) else None
    before = text[: found.start()]
    if re.match("(closed )?lost(?! contact)", text) and not re.fullmatch(".*lost( or)? won", text):
        return "lost"
    if (won and (lost or _RIVAL.search(text))) or (lost and _ACTIVITY.search(text)):
        return "unclear"
    if _NOT_YET.search(before) or (lost and before.endswith("not ")):
        return "open"
    if _NOT.search(before) and won:
        return "lost" if _CLOSED.search(text) else "unclear"
    return "won" if won else "lost"
