"""The exceptions that kinerep raises on purpose."""


class KinerepError(Exception):
    """Bad input or usage. The message names the place, the cause and the next step."""


class DeviceError(KinerepError):
    """A board, its emulator or the serial link failed. Never a disagreement about results."""
