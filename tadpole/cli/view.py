"""`tadpole view`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tadpole.cli.options import Rules, Settings, chosen_rules
from tadpole.errors import InputError, did_you_mean

_PAGES = "cord", "development", "lattice", "cues"


def view(
    page: Annotated[
        str,
        Argument(
            metavar="[PAGE|MODEL|FILE.h5]",
            help="cord, development, lattice or cues; or a model, or a saved animal or course.",
        ),
    ] = "cord",
    model: Annotated[
        str | None,
        Option(metavar="NAME|FILE", help="The model of the tissue, or the parameters of the cues."),
    ] = None,
    settings: Settings = None,
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="0 takes any free port.")] = 8765,
    host: Annotated[
        str, Option(metavar="ADDRESS", help="Whoever can reach this address can run code as you.")
    ] = "127.0.0.1",
    browser: Annotated[bool, Option(help="Open the page, if this is a terminal.")] = True,
    rules: Rules = None,
) -> None:
    """Watch the agents grow, ask why they turn, and experiment on the animal, in a browser."""
    import webbrowser

    from tadpole.model.keys import parse_settings
    from tadpole.model.load import built_in_models, load_model
    from tadpole.viewer.extra import require_extra
    from tadpole.viewer.server import listen, serve

    if page in ("lattice", "cues") and rules:
        raise InputError(f"Rules are for the cones of a tissue, and not for the {page}. Leave out --rules.")
    require_extra()
    from tadpole.viewer.cord.scenes import is_course

    own_rules, settings = chosen_rules(rules, settings)
    changes, saved = parse_settings(settings), None
    if page in built_in_models() or Path(page).suffix.lower() == ".toml":
        if model:
            raise InputError(f"'{page}' is a model, and --model gives another. Leave out one of them.")
        page, model = "development" if load_model(page, changes).development else "cord", page
    elif page not in _PAGES:
        if not (Path(page).suffix or Path(page).exists()):
            known = [*_PAGES, *built_in_models()]
            raise InputError(f"'{page}' is no page, no model and no file. {did_you_mean(page, known)}")
        if model or settings or rules:
            raise InputError("A saved file brings its own model. Leave out --model, --set and --rules.")
        page, saved = "development" if is_course(page) else "cord", page
    if page == "lattice" and (model or settings):
        raise InputError("The lattice has no model file. Leave out --model and --set, and use its controls.")
    with listen(host, port) as listener:
        print("Starting the viewer…", file=sys.stderr)
        from tadpole.viewer.cord.page import cord_subject
        from tadpole.viewer.cues import cues_subject
        from tadpole.viewer.development.page import development_subject
        from tadpole.viewer.lattice import LATTICE

        own = changes, own_rules, rules or [], saved
        subjects = {
            "cord": cord_subject(model or "tadpole", *own) if page == "cord" else cord_subject(),
            "development": development_subject(model, *own)
            if page == "development"
            else development_subject(),
            "lattice": LATTICE,
            "cues": cues_subject(model or "dimensionless", changes) if page == "cues" else cues_subject(),
        }
        subjects[page].desk().rehearse()
        name = f"[{host}]" if ":" in host else host or "localhost"
        address = f"http://{name}:{listener.getsockname()[1]}/{page}"

        def announce() -> None:
            print(f"The viewer is at {address}\nPress Ctrl-C to stop it.", flush=True)
            if browser and sys.stdout.isatty():
                webbrowser.open(address)

        serve(listener, subjects, announce)
