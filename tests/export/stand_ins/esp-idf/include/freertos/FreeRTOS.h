#pragma once
#include "../../../world.h"

#define ESP_OK 0
#define ESP_ERROR_CHECK(result) ((result) == ESP_OK ? (void)0 : abort())
#define pdMS_TO_TICKS(ms) (ms)
