#pragma once
#include <zephyr/device.h>

static const struct flash_area {
    size_t fa_size;
} partition = {WORLD_FLASH_BYTES};

#define flash_area_open(id, area) (*(area) = &partition, 0)
#define flash_area_align(area) 4
#define flash_area_read(area, offset, bytes, size) world_flash(offset, bytes, NULL, size)
#define flash_area_write(area, offset, bytes, size) world_flash(offset, NULL, bytes, size)
#define flash_area_erase(area, offset, size) world_flash(offset, NULL, NULL, size)
