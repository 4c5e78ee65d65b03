"""Whether the viewer's packages are installed."""

from importlib import metadata

from tadpole.errors import InputError

_REMEDY = 'In a checkout of tadpole-axons, run `pip install ".[view]"` or `make view`.'


def require_extra() -> None:
    """Refuse to start without the extra `view`."""
    for package in "solara", "solara-assets", "altair", "k3d", "ipyvuetify":
        try:
            version = metadata.version(package)
        except metadata.PackageNotFoundError:
            raise InputError(
                f"The viewer is an extra, and its {package} is not installed. {_REMEDY}"
            ) from None
        if package == "ipyvuetify" and not version.startswith("1."):
            raise InputError(f"Mesa's pages need ipyvuetify 1, and {version} is installed. {_REMEDY}")
