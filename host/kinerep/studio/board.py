"""The one board that the studio is connected to, and what it is doing."""

import logging
import threading
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinerep.data.recording import UNNAMED_SENSOR, Recording
from kinerep.devices.live.monitor import monitor
from kinerep.devices.live.record import record
from kinerep.emulation.emulate import emulate
from kinerep.errors import DeviceError, KinerepError
from kinerep.link.device import Device, connect
from kinerep.link.ports import attached_ports
from kinerep.studio import models
from kinerep.studio.catalogue import names_for
from kinerep.studio.feedback import Feedback
from kinerep.studio.folder import Folder, file_name, unused, words_of
from kinerep.studio.practice import practice_session
from kinerep.studio.signals import list_recording, liveliest_sensor, open_recording, required

_PLOTTED_S = 10
_EMULATED = "Emulated board"
_logger = logging.getLogger(__name__)


class Board:
    """Commands take turns. Recording and monitoring run in a thread, which ``state`` reports on.

    ``speed`` is how many times faster than life the emulated board replays.
    """

    def __init__(self, folder: Folder, named_port: str | None = None, speed: float = 1.0) -> None:
        self._folder, self._named_port, self._speed = folder, named_port, speed
        self._turn = threading.RLock()
        self._stop = threading.Event()
        self._worker: threading.Thread | None = None
        self._open = ExitStack()
        self._device: Device | None = None
        self._name: str | None = None
        self._activity: str | None = None
        self._problem: str | None = None
        self._capture: dict[str, Any] | None = None
        self._feedback: Feedback | None = None
        self._model_subject: str | None = None

    def state(self) -> dict[str, Any]:
        device = self._device
        model_hash = device.info.model_hash if device else None
        return {
            "name": self._name if device else None,
            "activity": self._activity,
            "problem": self._problem,
            "exercises": models.exercises_of(device.info.labels) if device else [],
            "model_hash": None if model_hash is None else f"{model_hash:08x}",
            # A replay is not exercise that anyone did, so it is logged only if the user asks.
            "wearer": None if self._name == _EMULATED else self._model_subject,
            "capture": self._capture,
            "feedback": self._feedback,
        }

    def ports(self) -> list[dict[str, Any]]:
        named = {self._named_port: self._named_port} if self._named_port else {}
        found = {port.name: f"{port.name} {port.description}" for port in attached_ports()}
        return [
            {"port": port, "name": name, "named": port in named}
            for port, name in (named | found).items()
        ]

    def connect(self, port: str | None, replay: str | None) -> None:
        """With no port, start the emulated board, replaying a recording or the practice session."""
        # pyserial's URLs can reach other hosts and write files, so the page may not name its own.
        if port and port not in [known["port"] for known in self.ports()]:
            raise KinerepError(f"There is no port {port}. Plug the board in, or start with --port.")
        with self._turn, ExitStack() as opening:
            self.close()
            if not port:
                movement = self._movement(replay)
                emulated = opening.enter_context(emulate(None, replay=movement, speed=self._speed))
            device = opening.enter_context(connect(port or emulated.port))
            self._name = device.info.board if port else _EMULATED
            self._device, self._open = device, opening.pop_all()

    def close(self) -> None:
        with self._turn:
            self.stop()
            self._release()
            self._problem = None

    def stop(self) -> None:
        with self._turn:
            self._stop.set()
            if self._worker:
                self._worker.join()

    def push(self, subject: str | None) -> None:
        model = models.stored_model(self._folder, subject)
        if model is None:
            raise KinerepError("That model is no longer in the dataset. Train it again.")
        with self._turn:
            try:
                self._idle_device().push(model)
            except DeviceError as error:
                raise DeviceError(f"{error} If it was unplugged, connect it again.") from error
            self._model_subject, self._problem = subject, None

    def record(self, subject: str, exercise: str) -> None:
        home = self._folder.inside(file_name(required(subject, "person")))
        words = words_of(required(exercise, "exercise"))
        name = "_".join([*words, f"{datetime.now():%Y-%m-%d_%H%M%S}.csv"])
        recent = np.empty((0, 4))

        def plot(times_s: NDArray[np.float64], samples_g: NDArray[np.float64]) -> None:
            nonlocal recent
            recent = np.concatenate([recent, np.column_stack([times_s, samples_g * 1000])])
            recent = recent[recent[:, 0] > times_s[-1] - _PLOTTED_S]
            self._capture = {
                "seconds": float(times_s[-1]),
                "rate": (len(recent) - 1) / (float(np.ptp(recent[:, 0])) or 1) or 1,
                "recent": recent[:, 1:].round().astype(int).ravel().tolist(),
            }

        def work(device: Device) -> None:
            capture = record(device, unused(home, name), stop=self._stop, on_samples=plot)
            file = self._folder.name_of(capture.path)
            list_recording(self._folder, file, subject, exercise)
            remarks = [*capture.warnings, *([capture.fault] if capture.fault else [])]
            remarks = [self._folder.shortened(remark) for remark in remarks]
            self._capture = {"seconds": capture.duration_s, "file": file, "warnings": remarks}
            if capture.fault:
                raise DeviceError(f"{capture.fault} What came before is saved as {file}.")

        with self._turn:
            device = self._idle_device()
            self._capture = {"seconds": 0}
            self._begin("recording", lambda: work(device))

    def monitor(self, subject: str | None, exercise: str | None) -> None:
        """With a subject, the session goes into that person's logs."""
        today = f"{datetime.now():%Y-%m-%d}.jsonl"
        log = self._folder.inside(self._folder.logs(subject), today) if subject else None

        def work(device: Device) -> None:
            events = monitor(device, log=log, subject=subject, exercise=exercise, stop=self._stop)
            feedback = Feedback(subject, exercise)
            for event in events:
                self._feedback = feedback = feedback.after(event)

        with self._turn:
            device = self._idle_device()
            self._feedback = Feedback(subject, exercise)
            self._begin("monitoring", lambda: work(device))

    def _idle_device(self) -> Device:
        if self._activity == "recording":
            raise KinerepError("The board is recording. Stop that first.")
        self.stop()
        if self._device is None:
            raise KinerepError("No board is connected. Connect one first.")
        return self._device

    def _begin(self, activity: str, work: Callable[[], None]) -> None:
        def run() -> None:
            try:
                work()
            except (KinerepError, OSError) as error:
                _logger.warning("%s", error)
                self._problem = self._folder.shortened(str(error))
                if isinstance(error, DeviceError):
                    self._release()
            finally:
                self._activity = None

        self._stop.clear()
        self._activity, self._problem = activity, None
        self._worker = threading.Thread(target=run, name=activity, daemon=True)
        self._worker.start()

    def _release(self) -> None:
        self._device = self._model_subject = None
        self._open.close()

    def _movement(self, file: str | None) -> Recording:
        if not file:
            return practice_session()
        recording, rows = open_recording(self._folder, file)
        model = models.model_for(self._folder, names_for(file, rows)[0])
        sensors = model.sensors if model and models.serves(recording, model.sensors) else None
        index = recording.sensor_indices(
            [liveliest_sensor([recording], sensors or recording.sensors)]
        )
        alone = {"gyroscope": None, "magnetometer": None, "sensors": (UNNAMED_SENSOR,)}
        return replace(recording, acceleration=recording.acceleration[:, index], **alone)  # type: ignore[arg-type]
