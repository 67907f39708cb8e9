"""A user's own model files. Their text is remembered, since an upload is gone once it is read."""

import tempfile
from pathlib import Path
from weakref import WeakKeyDictionary

from fuzzycream.cream.model import Model
from fuzzycream.formats.text import decode, read_bytes
from fuzzycream.formats.toml.model_file import load_model, read_model
from fuzzycream.formats.toml.sections import MOST_BYTES

_TEXTS: WeakKeyDictionary[Model, str] = WeakKeyDictionary()


def read_own_model(name: str, path: Path) -> Model:
    model = read_model(name, path)
    _TEXTS[model] = decode(read_bytes(path, MOST_BYTES), path.name)
    return model


def text_of(model: Model) -> str | None:
    """The text of the model's file; None for a built-in model."""
    return _TEXTS.get(model)


def model_from(name: str, text: str | None) -> Model:
    """The model that had this name and this `text_of`."""
    if text is None:
        return load_model(name)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.toml")
        path.write_bytes(text.encode())
        return read_own_model(name, path)
