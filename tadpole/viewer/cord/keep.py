"""Files to take home, and a file that the user brings."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import ipyvue
import solara
import traitlets

import tadpole
from tadpole.errors import InputError
from tadpole.limits import check_limit
from tadpole.viewer.cord.bench import Bench
from tadpole.viewer.cord.script import MODEL_FILE, SCRIPT, script, starting_file
from tadpole.viewer.desk import Notice
from tadpole.viewer.page import Button


def as_file(save: Callable[[Path], None] | None) -> bytes:
    assert save
    with tempfile.TemporaryDirectory() as folder:
        save(path := Path(folder, "saved.h5"))
        return path.read_bytes()


class UploadWidget(ipyvue.VueTemplate):
    """Takes a file in pieces, since a socket's message is small. Its size is checked before the first."""

    template_file = (__file__, "upload.vue")
    bench = traitlets.Any()
    what = traitlets.Unicode("animal").tag(sync=True)

    _file: Any = None

    def vue_offer(self, file: dict[str, Any]) -> None:
        self._name, self._size = Path(str(file["name"])).name[:200], int(file["size"])
        try:
            check_limit("file_bytes", self._size, f"The size of {self._name} in bytes")
        except InputError as error:
            self.bench.tell(Notice(str(error)))
            return self.send({"method": "done", "args": []})
        self._file = tempfile.TemporaryDirectory()
        Path(self._file.name, "upload").touch()
        return self._go_on()

    def vue_piece(self, _: object, buffers: list[memoryview]) -> None:
        if self._file:
            with Path(self._file.name, "upload").open("ab") as file:
                file.write(buffers[0])
            self._go_on()

    def vue_give_up(self, _: object = None) -> None:
        if self._file:
            self._file.cleanup()
        self._file = None
        self.send({"method": "done", "args": []})

    def _go_on(self) -> None:
        path = Path(self._file.name, "upload")
        if (received := path.stat().st_size) < self._size:
            return self.send({"method": "send", "args": [received]})
        try:
            self.bench.open(path, self._name)
        except InputError as error:
            self.bench.tell(Notice(str(error).replace(str(path), self._name)))
        finally:
            self.vue_give_up()
        return None


def Download(label: str, content: Callable[[], str | bytes], name: str, enabled: bool) -> None:
    if not enabled:
        Button(label, lambda: None, enabled=False)
        return
    with solara.FileDownload(content, name).key(label):
        solara.v.Html(tag="button", class_="tp-plain", children=[label])


@solara.component
def Keep(bench: Bench) -> None:
    bench.changes.get()
    words = f"Download. The script repeats what you did here, from the file {starting_file(bench)}."
    solara.Text(words, classes=["tp-caption"])
    is_still = not bench.is_busy  # or else the files would lack what has just been asked for
    with solara.Div(classes=["tp-buttons"]):
        Download("Model file", lambda: bench.scene.setup.model_text(bench.settings), MODEL_FILE, is_still)
        Download("Script", lambda: script(bench), SCRIPT, is_still)
        name = f"animal_{bench.settings['seed']}.h5"
        Download(
            "Animal",
            lambda: as_file(partial(tadpole.save, bench.animal())),
            name,
            is_still and bench.outcome is not None,
        )
    UploadWidget.element(bench=bench)
