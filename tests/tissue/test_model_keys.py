"""The page of keys and the schema say the same."""

import re
from typing import get_args

from tadpole.model.base import Section
from tadpole.model.choice import CellChoice
from tadpole.model.distributions import ByHeight, Graded, Normal, PerCell, Uniform
from tadpole.model.model import Model
from tadpole.model.references import _Column, _Drawing, _Map, _Mesh
from tadpole.model.solids import AnySolid

DISTRIBUTIONS = Normal, Uniform, ByHeight, Graded, PerCell
SOLIDS = get_args(AnySolid)


def sections_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, Section):
        yield annotation
    for inner in get_args(annotation):
        yield from sections_in(inner)


def schema(section, above=""):
    """Each dotted key and its field, leaving out the names that a user chooses."""
    for name, field in section.model_fields.items():
        inner = [
            each
            for each in sections_in(field.annotation)
            if each not in (*DISTRIBUTIONS, *SOLIDS, CellChoice)
        ]
        yield above + name, field, bool(inner)
        for each in inner:
            yield from schema(each, f"{above}{name}.")


def documented(text):
    """Each dotted key and its row, as a dictionary by heading."""
    for table in re.findall(r"(?:^\|.*\n)+", text, re.MULTILINE):
        headings, _, *rows = ([cell.strip() for cell in row.split("|")[1:-1]] for row in table.splitlines())
        for above in re.findall("`(.*?)`", headings[0]) or [""]:
            for row in rows:
                for key in re.findall("`(.*?)`", row[0]):
                    parts = [
                        part
                        for part in f"{above}.{key}".split(".")
                        if part and not re.fullmatch("[A-Z]{2,}", part)
                    ]
                    yield ".".join(parts), dict(zip(headings, row, strict=True))


def test_the_page_has_every_key_with_its_default_and_no_other_key(page):
    rows = dict(documented("\n".join(page(f"{name}-keys.md") for name in ("model", "physiology"))))
    keys = [
        key
        for section in (Model, *DISTRIBUTIONS, *SOLIDS, _Column, _Drawing, _Map, _Mesh)
        for key in schema(section)
    ]
    assert len(keys) > 150
    for key, field, is_table in keys:
        key = re.sub(r"groups\.(?!up_to)", "", key)  # a group has the keys of a type
        key = key.replace("development.treatments.stimulus.", "physiology.stimuli.")  # and these, too
        above, _, last = key.rpartition(".")
        if is_table or (above in rows and f"`{last}`" in rows[above]["Meaning"]):
            continue
        assert key in rows
        default = rows[key].get("Default", "").split(";")[0].strip('`"')
        if isinstance(field.default, bool | str):
            assert default == str(field.default).lower(), key
        elif isinstance(field.default, int | float):
            assert float(default.replace("−", "-")) == field.default, key
    assert set(rows) - {key for key, *_ in keys} == {"extends"}


def test_the_page_on_stimuli_has_every_key_of_a_choice_of_cells(page):
    assert [key for key in CellChoice.model_fields if f"`{key}`" not in page("stimuli.md")] == []
