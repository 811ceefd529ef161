"""The I2C bus of an emulated board, with its accelerometers."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from kinerep.emulation.chips.catalogue import CHIPS
from kinerep.emulation.chips.chip import Chip, Clock, Motion
from kinerep.errors import KinerepError
from kinerep.export.firmware.boards import Sensor

Motions = Callable[[str | None], Motion]
"""What the sensor with a name feels. A board that names none has the one sensor None."""

_MULTIPLEXER = 0x70
_STILL_WHILE_SETTLING_S = 0.2


class Bus:
    """A replay starts again whenever a chip is configured. ``chip`` is the first, or None.

    If any sensor has a channel, there is a TCA9548A, whose register takes effect at a stop.
    """

    def __init__(
        self, clock: Clock, chip: str | None, motions: Motions, sensors: Mapping[str, Sensor]
    ) -> None:
        if chip is not None and chip not in CHIPS:
            raise KinerepError(f"There is no accelerometer {chip!r}. Choose from {sorted(CHIPS)}.")
        self.configured_s = 0.0
        self.used_s = -1.0
        self.bytes_moved = 0  # Addresses included.
        self._clock = clock
        self._names: Sequence[str | None] = [*sensors] or [None]
        self._motions = [motions(name) for name in self._names]
        self._playing_s: float | None = None
        self._channels = [sensor.channel for sensor in sensors.values()] or [None]
        addresses: Sequence[int | None] = [sensor.address for sensor in sensors.values()]
        self.chips: list[Chip | None] = [
            CHIPS[chip](partial(self._felt, index), clock, address) if chip else None
            for index, address in enumerate(addresses or [None])
        ]
        self._selected: list[Chip] = []
        self._at_multiplexer = False
        self._joined = self._joining = 0

    @property
    def chip(self) -> Chip | None:
        return self.chips[0]

    @chip.setter
    def chip(self, chip: Chip | None) -> None:
        self.chips[0] = chip

    def play(self, motions: Motions) -> None:
        """Feel this from now on, whatever the firmware does."""
        self._motions, self._playing_s = [motions(name) for name in self._names], self._clock()

    def _felt(self, index: int, time_s: float) -> Sequence[float]:
        start_s = self._playing_s
        if start_s is None:
            start_s = self.configured_s + _STILL_WHILE_SETTLING_S
        return self._motions[index](max(time_s - start_s, 0))

    def start(self, address: int, read: bool) -> bool:
        """A start or repeated start. Returns whether the address was acknowledged."""
        self._at_multiplexer = address == _MULTIPLEXER and set(self._channels) != {None}
        self._selected = [
            chip
            for chip, channel in zip(self.chips, self._channels, strict=True)
            if chip
            and (channel is None or self._joined >> channel & 1)
            and chip.start(address, read)
        ]
        self.bytes_moved += 1
        if self._selected:
            self.used_s = self._clock()
        return self._at_multiplexer or bool(self._selected)

    def write(self, byte: int) -> bool:
        self.bytes_moved += 1
        if self._at_multiplexer:
            self._joining = byte
        for chip in self._selected:
            if chip.write(byte):
                self.configured_s = self._clock()
        return self._at_multiplexer or bool(self._selected)

    def read(self) -> int:
        self.bytes_moved += 1
        byte = self._joined if self._at_multiplexer else 0xFF
        for chip in self._selected:  # Chips that answer together pull the line low together.
            byte &= chip.read()
        return byte

    def stop(self) -> None:
        for chip in self._selected:
            chip.stop()
        self._selected, self._at_multiplexer, self._joined = [], False, self._joining
