"""The modelled chips, by the name that a board gives."""

from kinerep.emulation.chips.adxl345 import Adxl345
from kinerep.emulation.chips.chip import Chip
from kinerep.emulation.chips.lis2dh12 import Lis2dh12, Lsm303agr
from kinerep.emulation.chips.lis2dw12 import Lis2dw12
from kinerep.emulation.chips.lsm6ds3 import Lsm6ds3, Lsm6dso
from kinerep.emulation.chips.mma8653 import Mma8653
from kinerep.emulation.chips.mpu6050 import Mpu6050, Mpu6050Clone, Mpu6500, Mpu9250

CHIPS: dict[str, type[Chip]] = {
    "adxl345": Adxl345,
    "lis2dh12": Lis2dh12,
    "lis2dw12": Lis2dw12,
    "lis3dh": Lis2dh12,
    "lsm303agr": Lsm303agr,
    "lsm6ds3": Lsm6ds3,
    "lsm6dso": Lsm6dso,
    "lsm6dsox": Lsm6dso,
    "mma8653": Mma8653,
    "mpu6050": Mpu6050,
    "mpu6050-clone": Mpu6050Clone,
    "mpu6500": Mpu6500,
    "mpu9250": Mpu9250,
}
