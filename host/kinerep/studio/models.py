"""The models that are stored in the dataset's folder, and how they do."""

from collections.abc import Sequence
from typing import Any

from kinerep.data.label import CORRECT, OTHER
from kinerep.data.recording import UNNAMED_SENSOR, Recording
from kinerep.errors import KinerepError
from kinerep.model.file import load_model
from kinerep.model.model import Model
from kinerep.studio.catalogue import all_rows
from kinerep.studio.figures import figures_of
from kinerep.studio.folder import Folder


def exercises_of(labels: Sequence[str]) -> list[str]:
    return [label for label in labels if label != OTHER]


def serves(recording: Recording, sensors: Sequence[str]) -> bool:
    try:
        recording.sensor_indices(sensors)
    except KinerepError:
        return False
    return True


def stored_model(folder: Folder, subject: str | None) -> Model | None:
    """A person's model, or with no subject the general one."""
    path = folder.model(subject)
    return load_model(path) if path.exists() else None


def model_for(folder: Folder, subject: str) -> Model | None:
    """The person's own model, or else the general one, if there is either."""
    return stored_model(folder, subject) or stored_model(folder, None)


def stored_models(folder: Folder) -> dict[str, Any]:
    def described(subject: str | None) -> dict[str, Any] | None:
        try:
            model = stored_model(folder, subject)
        except KinerepError as error:
            return {"subject": subject, "problem": folder.shortened(str(error))}
        return describe(folder, subject, model) if model else None

    people = dict.fromkeys(row.subject for row in all_rows(folder))
    return {"general": described(None), "personal": list(filter(None, map(described, people)))}


def describe(folder: Folder, subject: str | None, model: Model) -> dict[str, Any]:
    return {
        "subject": subject,
        "file": folder.name_of(folder.model(subject)),
        "hash": f"{model.hash:08x}",
        "bytes": len(model.table()),
        "exercises": exercises_of(model.labels),
        "faults": [name for name in model.techniques if name != CORRECT],
        "sensors": [name for name in model.sensors if name != UNNAMED_SENSOR],
        "people": [] if subject else model.settings.get("subjects", []),
        **figures_of(model.evaluation),
    }
