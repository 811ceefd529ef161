#pragma once
#include <Arduino.h>

namespace mbed {
struct FlashIAP {
  int init() { return 0; }
  uint32_t get_flash_start() const { return 0; }
  uint32_t get_flash_size() const { return WORLD_FLASH_BYTES; }
  int read(void *to, uint32_t at, uint32_t size) { return world_flash(at, to, NULL, size); }
  int program(const void *from, uint32_t at, uint32_t size) { return world_flash(at, NULL, from, size); }
  int erase(uint32_t at, uint32_t size) { return world_flash(at, NULL, NULL, size); }
};
}
