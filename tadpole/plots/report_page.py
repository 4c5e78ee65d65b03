"""The report's page and its words. It needs no matplotlib, so the pictures can come from another process."""

from html import escape

from tadpole import __version__
from tadpole.animal.animal import Animal
from tadpole.animal.words import describe_activity, describe_wiring

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>tadpole-axons report</title>
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff }}
body {{ max-width: 70rem; margin: 2rem auto; padding: 0 1rem }}
h1 {{ font-size: 1.6rem }}
h2 {{ font-size: 1.2rem; margin: 2rem 0 0.3rem }}
h3 {{ font-size: 1rem; margin: 0.5rem 0 0 }}
img {{ max-width: 100% }}
th, td {{ text-align: right; padding: 0 0 0 1.5rem }}
pre {{ background: #f3f3f3; padding: 0.8rem; white-space: pre-wrap }}
footer {{ color: #666 }}
</style>
{body}
<footer>Made by tadpole-axons {version}.</footer>
</html>
"""


def page(animal: Animal, anatomy: list[str], activity: list[str], command: str | None) -> str:
    """The whole report, around the sections that `report` draws."""
    facts = describe_activity(animal) + describe_wiring(animal)
    return whole_page(facts, [anatomy[0], *activity, *anatomy[1:]], command)


def whole_page(sentences: list[str], sections: list[str], command: str | None) -> str:
    """The first of the sentences is the headline. The sections are HTML."""
    headline, *facts = sentences
    parts = [f"<h1>{escape(headline)}</h1>", "<ul>", *(f"<li>{escape(fact)}" for fact in facts), "</ul>"]
    parts += sections
    if command:
        parts.append(f"<h2>To make it again</h2>\n<pre>{escape(command)}</pre>")
    return _PAGE.format(body="\n".join(parts), version=__version__)
