"""The commands that injure an animal and let it heal: lesion and regrow."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import tadpole
from tadpole.cli import options as o
from tadpole.cli.animal import say
from tadpole.cli.output import Json
from tadpole.cli.overwriting import check_outputs
from tadpole.errors import InputError


def lesion(
    file: o.AnimalFile,
    out: o.AnimalOut,
    cut: Annotated[
        list[str] | None,
        Option(
            metavar="WKT|FILE",
            help="Such as 'LINESTRING (1200 -145, 1200 145)', a drawing, or in a volume a mesh or "
            "'{ kind = \"plane\", point_um = [300, 0, 0], normal = [1, 0, 0] }'; may repeat.",
        ),
    ] = None,
    only: Annotated[
        list[str] | None, Option(metavar="NAME", help="Of a drawing, only this shape or layer; may repeat.")
    ] = None,
    um_per_unit: Annotated[
        float | None, Option(metavar="UM", help="The scale of a drawing or a mesh.")
    ] = None,
    remove: Annotated[list[str] | None, Option(metavar="CELLS", help=f"Kill {o.CHOICE}")] = None,
    as_json: Json = False,
) -> None:
    """Cut an animal along a line, or remove cells. FILE.h5 stays as it is."""
    from tadpole.injury.lesion import is_wkt, joined_cuts, read_cut

    drawings = [Path(each) for each in cut or () if not is_wkt(each)]
    if (only or um_per_unit is not None) and not drawings:
        raise InputError(
            "--only and --um-per-unit go with a drawing. Give its file to --cut, or leave them out."
        )
    check_outputs(out, inputs=[file, *drawings])
    keys = {key: value for key, value in (("only", only), ("um_per_unit", um_per_unit)) if value is not None}
    shapes = [read_cut(each if is_wkt(each) else {"file": each} | keys) for each in cut or ()]
    whole = joined_cuts(shapes) if shapes else None
    animal = tadpole.lesion(tadpole.load(file), whole, remove)
    tadpole.save(animal, out)
    say(animal, [f"Animal: {out}"], as_json)


def regrow(
    file: o.AnimalFile,
    out: o.AnimalOut,
    model: Annotated[
        str | None, Option(metavar="NAME|FILE", help="Regrow by this model, and not the animal's own.")
    ] = None,
    settings: o.Settings = None,
    seed: o.Seed = 0,
    fasciculation: o.Fasciculation = None,
    barrier_gaps: o.BarrierGaps = None,
    guides: Annotated[
        bool, Option("--guides", help="Cones sense the dead tracts like living axons.")
    ] = False,
    scar: Annotated[bool, Option("--scar", help="The cut is a wall that no cone passes.")] = False,
    scar_gap: Annotated[
        float | None, Option(metavar="UM", help="The cut is a scar with gaps this wide.")
    ] = None,
    scar_wall: Annotated[
        float | None, Option(metavar="UM", help="The length of scar between gaps; else 25.")
    ] = None,
    engine: o.Engine = "compiled",
    rule_files: o.Rules = None,
    as_json: Json = False,
) -> None:
    """Let the stumps of a lesion grow again. FILE.h5 stays as it is."""
    from tadpole.model.keys import parse_settings, split_key

    if scar_wall is not None and scar_gap is None:
        raise InputError("--scar-wall is the length of scar between gaps. Give their width with --scar-gap.")
    check_outputs(out, inputs=[file, Path(model) if model else None])
    animal = tadpole.load(file)
    rules, settings = o.chosen_rules(rule_files, settings)
    chosen = o.chosen_model(
        model or animal.model, settings, fasciculation=fasciculation, barrier_gaps=barrier_gaps
    )
    for key in parse_settings(settings):
        if split_key(key)[0] == "physiology":
            raise InputError(f"--set {key}: regrowth does not use the physiology. Give this key to swim.")
    gaps = {key: um for key, um in (("gap_um", scar_gap), ("wall_um", scar_wall)) if um is not None}
    how: dict[str, Any] = {"guides": guides, "scar": gaps or scar, "engine": engine, "rules": rules}
    animal = tadpole.regrow(animal, chosen, seed=seed, progress=True, **how)
    tadpole.save(animal, out)
    say(animal, [f"Animal: {out}"], as_json)
