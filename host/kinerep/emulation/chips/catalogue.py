"""The modelled chips, by the name that a board gives."""

from kinerep.emulation.chips.chip import Chip
from kinerep.emulation.chips.lis2dh12 import Lis2dh12, Lsm303agr
from kinerep.emulation.chips.lsm6ds3 import Lsm6ds3
from kinerep.emulation.chips.mma8653 import Mma8653
from kinerep.emulation.chips.mpu6050 import Mpu6050

CHIPS: dict[str, type[Chip]] = {
    "lis2dh12": Lis2dh12,
    "lis3dh": Lis2dh12,
    "lsm303agr": Lsm303agr,
    "lsm6ds3": Lsm6ds3,
    "mma8653": Mma8653,
    "mpu6050": Mpu6050,
}
