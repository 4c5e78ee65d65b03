"""Which rows of a table of connections are chemical synapses, and how many each stands for."""

import logging
import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from tadpole.errors import InputError
from tadpole.files import sheet
from tadpole.files.names import column_key
from tadpole.files.tables import Table
from tadpole.files.text import excerpt
from tadpole_base.values import Bools, Ints

# Headings and values, as `column_key` gives them.
_COUNT = re.compile(
    r"(n|num|no|number|total)?(of)?(chem|chemical)?(syns?|synapses?|contacts|connections)(count|number)?"
    r"|count|nbr|freq|chem|chemical"
)
_STRENGTH = re.compile(r"weight.*|value|connected|connectivity|strength|n")
_KIND = re.compile(r"(syn|synapse|connection|edge|junction)?(type?|kind|class)")
_ELECTRICAL = re.compile(
    r"(is|n|num)?(elec|electric|electrical|electrotonic|gap|ej|gj|genericgj)(junctions?|synapses?|coupling)?"
    r"(count|weight)?"
)
_CHEMICAL = re.compile(r"(is)?(chem|chemical|genericcs)(synapses?)?|sen[dt](joint|poly|polyadic)?|sp?|c")
# Tables of the worm list each synapse twice, as sent and as received.
_RECEIVED = re.compile(r"received?(joint|poly|polyadic)?")
_WORM_ATLAS = {"s", "sp", "r", "rp", "ej", "nmj"}
_MOST_SYNAPSES = 1_000_000  # in one row

_log = logging.getLogger(__name__)


def chemical_synapses(links: Table, chosen: Mapping[str, str]) -> tuple[Table, Ints]:
    """The chemical rows, and the synapses in each. `chosen` holds the headings that the user gave."""
    read = ("pre", "post", "pre_name", "post_name", *chosen)  # our own export adds the names
    unread = [column for column in links.columns if column not in read]
    kinds = ["kind"] if chosen.get("kind") else []
    for column in kinds if "kind" in chosen else unread:
        if (kept := _chemical(links, column)) is not None:
            links, unread = links.only(kept), [other for other in unread if other != column]
    if "synapses" in chosen:
        counts = "synapses" if chosen["synapses"] else None
    elif (counts := _count_column(links, unread)) is None:
        _check_zeros(links, unread)
    if unread := [column for column in unread if column != counts]:
        _log.warning(
            f"{links.path}: weights and delays come from the model. Not read: {', '.join(unread)}."
            + ("" if counts else " If one counts synapses, give --column synapses=HEADING.")
        )
    return links, _counts(links, counts) if counts else np.ones(len(links), dtype=np.int64)


def _chemical(links: Table, column: str) -> Bools | None:
    """The rows to keep, if the column tells kinds of junction apart by its heading or by its values."""
    heading, texts = column_key(links.heading(column)), links.texts(column)
    keys = {text: text if text[:1].isdigit() else column_key(text) for text in set(texts)}
    kinds = set(keys.values())
    flags = all(sheet.truth(text) is not None or sheet.is_missing(text) for text in keys)
    reasons: dict[str, str] = {}  # for leaving out the rows that have a text

    if _ELECTRICAL.fullmatch(heading):
        reasons = {text: "electrical" for text in keys if not (_is_zero(text) or sheet.is_missing(text))}
        counts = list(filter(_COUNT.fullmatch, map(column_key, map(links.heading, links.columns))))
        numerals = all(map(sheet.is_numeral, reasons))
        if counts and numerals and (not flags or heading.endswith("s") or "chem" in "".join(counts)):
            if both := sum(text in reasons for text in texts):  # each kind is counted in its own column
                _warn_left_out(links, column, f"the gap junctions of {_rows(both)}")
            return np.ones(len(links), dtype=bool)
    elif flags and heading in ("chem", "chemical", "ischemical"):
        reasons = {text: "not chemical" for text in keys if not sheet.truth(text)}
    else:
        names_kinds = column == "kind" or _KIND.fullmatch(heading)
        for text, key in keys.items():
            electrical = _ELECTRICAL.fullmatch(key) or (key == "e" and kinds == {"e", "c"})
            if electrical and (names_kinds or len(key) > 3):  # elsewhere, EJ may be someone's initials
                reasons[text] = "electrical"
            elif names_kinds and key == "nmj" and kinds <= _WORM_ATLAS:
                reasons[text] = "onto muscle"
            elif _RECEIVED.fullmatch(key) or (names_kinds and key in ("r", "rp") and kinds <= _WORM_ATLAS):
                reasons[text] = "the receiving end of a synapse"
        if not (reasons or names_kinds):
            return None
        if unknown := sorted(
            t for t, key in keys.items() if t not in reasons and not _CHEMICAL.fullmatch(key)
        ):
            _log.warning(
                f"{links.path}: rows with {', '.join(map(excerpt, unknown[:10]))} as {links.heading(column)} "
                "are taken as chemical synapses. Write electrical for any that are gap junctions."
            )
    if left_out := Counter(reasons[text] for text in texts if text in reasons):
        _warn_left_out(links, column, ", ".join(f"{_rows(n)} ({why})" for why, n in left_out.items()))
    return np.array([text not in reasons for text in texts], dtype=bool)


def _rows(count: int) -> str:
    return f"{count:,} row{'s' * (count != 1)}"


def _warn_left_out(links: Table, column: str, what: str) -> None:
    _log.warning(
        f"{links.path}: left out, by the column {links.heading(column)}: {what}. "
        "Only chemical synapses are imported; gap junctions come from the model."
    )


def _count_column(links: Table, columns: list[str]) -> str | None:
    counts = [column for column in columns if _COUNT.fullmatch(column_key(column))]
    counts = [column for column in counts if column_key(column) == "synapses"] or counts
    for other in (other for other in counts[1:] if links.texts(other) != links.texts(counts[0])):
        raise InputError(
            f"{links.path}: both {counts[0]} and {other} may count the synapses, and they differ. "
            f"Say which, as in --column synapses={other}."
        )
    if counts:
        return counts[0]
    for column in (column for column in columns if column_key(column) == "weight"):  # neuPrint's word
        with suppress(InputError):
            _counts(links, column)
            _log.warning(
                f"{links.path}: {column} is taken as the number of synapses. "
                "If it is not, give --column synapses= with no heading."
            )
            return column
    return None


def _counts(links: Table, column: str) -> Ints:
    synapses = links.integers(column)
    for row in np.flatnonzero((synapses < 0) | (synapses > _MOST_SYNAPSES))[:1].tolist():
        raise InputError(
            f"{links.place(row, column)}: {synapses[row]} is no count of synapses. "
            f"Write one from 0 to {_MOST_SYNAPSES:,}."
        )
    return synapses


def _check_zeros(links: Table, columns: list[str]) -> None:
    """A matrix that was unrolled has a row for every pair, with 0 for those that are not connected."""
    for column in (column for column in columns if _STRENGTH.fullmatch(column_key(column))):
        for row in (row for row, text in enumerate(links.texts(column)) if _is_zero(text)):
            raise InputError(
                f"{links.place(row, column)}: every row is a connection, whatever its {column}. "
                f"Remove the rows that are none. If the column counts synapses, give --column "
                f"synapses={column}; to keep every row, give --column synapses= with no heading."
            )


def _is_zero(text: str) -> bool:
    return sheet.truth(text) is False or bool(re.fullmatch(r"-?0*[.,]?0+(e[-+]?\d+)?", text, re.IGNORECASE))
