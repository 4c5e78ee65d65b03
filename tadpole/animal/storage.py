"""The files of animals and of courses of development."""

from pathlib import Path

from tadpole.animal.animal import Animal
from tadpole.animal.consistency import Damage, check_consistency
from tadpole.animal.older_formats import brought_up_to_date
from tadpole.animal.value_files import OUR_FAULT, Format
from tadpole.errors import InputError, checked

FORMAT, FORMAT_VERSION = "tadpole-axons animal", 3
COURSE_FORMAT = "tadpole-axons course"
_IS_A_COURSE = (
    "It is a whole course of development. For one day's animal, give `tadpole develop` the option --day, or "
    "call tadpole.load_course(file).at(day)."
)
ANIMALS = Format(
    FORMAT,
    FORMAT_VERSION,
    "an animal's file",
    "animal.h5",
    "`tadpole grow --out`",
    {COURSE_FORMAT: _IS_A_COURSE},
)
COURSES = Format(
    COURSE_FORMAT,
    1,
    "a course's file",
    "course.h5",
    "`tadpole develop`",
    {FORMAT: "It is a single animal, which tadpole.load reads."},
    packs=True,
)


@checked
def save(animal: Animal, path: str | Path) -> None:
    """Write the animal, unless `load` would refuse it. A crash leaves the old file or the new one."""
    try:
        check_consistency(animal)
        ANIMALS.write(animal, path)
    except Damage as damage:
        raise InputError(
            f"{path} was not written, since the animal's parts do not fit: {damage}. "
            f"If you did not put them together yourself, this is {OUR_FAULT}."
        ) from None


@checked
def load(path: str | Path) -> Animal:
    """Read what `save` wrote, in this version or any earlier one."""
    with ANIMALS.reading(path, Animal) as (animal, version):
        check_consistency(animal, in_order=version > 2)
        return brought_up_to_date(animal, version)
