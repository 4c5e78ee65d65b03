"""A course in plain words."""

from tadpole.development.course import Course
from tadpole.development.treatments import plan_of
from tadpole.model.development import Treatment


def describe_course(course: Course) -> list[str]:
    """How it ended, its peak, and what was done."""
    table, last, plan = course.table, course.summary(), plan_of(course.model)
    peak = table.loc[table["connections"].idxmax()]
    lines = [
        f"On day {last['day']:g}, {len(course.cells):,} cells have {last['connections']:,} connections "
        f"and fire at {last['rate_hz'] or 0:.3g} Hz.",
        course.kept[-1].activity.verdict.sentence,
        f"The connections were most on day {peak['day']:g}, at {peak['connections']:,}.",
        f"It grew from seed {course.seed}, and was sampled every {plan.every_h:g} h.",
    ]
    if plan.homeostasis and (target_hz := plan.homeostasis.target_hz):
        exceptions = f", with exceptions for {', '.join(plan.homeostasis.types)}" * bool(
            plan.homeostasis.types
        )
        lines.append(f"The target rate is {target_hz:g} Hz{exceptions}.")
    if course.rules:
        lines.append(f"Its rules are {', '.join(map(str, course.rules))}.")
    return lines + [f"Treatment {name}: {_deeds(each)}." for name, each in plan.treatments.items()]


def _deeds(treatment: Treatment) -> str:
    deeds = {
        "a cut": treatment.cut,
        "cells are removed": treatment.remove,
        "all spikes are blocked": treatment.block,
        "cells are silenced": treatment.silence,
        "a stimulus": treatment.stimulus,
    }
    said = [words for words, holds in deeds.items() if holds]
    said += [f"{key} = {value}" for key, value in treatment.set.items()]
    until = f" up to day {treatment.to_day:g}" if treatment.to_day else ""
    return f"{', '.join(said)}, {'from' if treatment.lasts else 'on'} day {treatment.from_day:g}{until}"
