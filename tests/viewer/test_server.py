import socket
from importlib import metadata

import pytest

import tadpole.viewer
from tadpole.viewer import server


def test_a_busy_port_is_explained(tadpole_command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = tadpole_command("view", "--port", port)
    assert result.status == 2
    assert f"Port {port} is in use" in result.err
    assert "--port" in result.err


@pytest.mark.parametrize(
    ("package", "version", "message"),
    [("solara", None, "solara is not"), ("solara-assets", None, "assets"), ("ipyvuetify", "3.0", "3.0")],
)
def test_a_missing_extra_is_explained(tadpole_command, monkeypatch, package, version, message):
    def installed(name, real=metadata.version):
        if name == package and version is None:
            raise metadata.PackageNotFoundError(name)
        return version if name == package else real(name)

    monkeypatch.setattr(metadata, "version", installed)
    result = tadpole_command("view", "--port", 0)
    assert result.status == 2
    assert message in result.err
    assert 'pip install ".[view]"' in result.err
    with pytest.raises(tadpole.InputError, match=message):
        tadpole.viewer.CordPage()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--model absent.toml", "absent.toml"),
        ("--set fasciculation.primry=0.1", "primary"),
        ("cues --set chi9=1", "chi9"),
        ("lattice --model diode", "no model file"),
        ("latice", "Did you mean 'lattice'"),
        ("diod", "Did you mean 'diode'"),
        ("diode --model obstacle", "Leave out one"),
        ("absent.toml", "absent.toml"),
        ("development --model diode", "no clock"),
        ("absent.h5", "There is no file absent.h5"),
        ("animal.h5 --model diode", "its own model"),
        ("cues --rules rules.py", "Leave out --rules"),
        ("--rules absent.py", "absent.py"),
    ],
)
def test_a_bad_model_is_explained_before_the_server_starts(tadpole_command, arguments, message):
    result = tadpole_command("view", "--port", 0, *arguments.split())
    assert result.status == 2
    assert message in result.err


def test_it_listens_on_this_machine_only(tadpole_command, monkeypatch):
    bound = []
    monkeypatch.setattr(server, "serve", lambda listener, *_: bound.append(listener.getsockname()[0]))
    assert tadpole_command("view", "cues", "--port", 0).status == 0
    assert bound == ["127.0.0.1"]


@pytest.mark.parametrize(("name", "page"), [("diode", "cord"), ("developing_culture", "development")])
def test_a_model_opens_on_its_own_page(tadpole_command, monkeypatch, name, page):
    desks = {}

    def serve(_, subjects, announce):
        desks[page] = subjects[page].desk()
        announce()

    monkeypatch.setattr(server, "serve", serve)
    assert f"/{page}\n" in tadpole_command("view", name, "--port", 0).out
    assert desks[page].show.description == tadpole.load_model(name)
