"""The site that Solara's server loads: a page for each model, under one bar of links."""

from typing import Any

import solara

from tadpole.viewer.page import Page, Subject

SUBJECTS: dict[str, Subject] = {}  # by path; filled in before the server starts


@solara.component
def _Site() -> None:
    path = solara.use_router().path.strip("/")
    shown = path if path in SUBJECTS else next(iter(SUBJECTS))
    with solara.Div(classes=["tp-site"]):
        solara.Title(f"{shown.capitalize()} · tadpole-axons")
        with solara.Div(classes=["tp-head"]):
            solara.Text("tadpole-axons")
            for name in SUBJECTS:
                with solara.Link(f"/{name}", classes=["tp-here"] * (name == shown)):
                    solara.Text(name.capitalize())
        Page(SUBJECTS[shown]).key(shown)


@solara.component
def _Bare(children: Any = ()) -> None:
    solara.Div(children=list(children))


routes = [
    solara.Route(path, component=_Site, layout=_Bare)
    for path in ("/", "cord", "development", "lattice", "cues")
]
