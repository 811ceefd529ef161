#pragma once
#include <zephyr/device.h>

#define CLAMP(value, low, high) ((value) < (low) ? (low) : (value) > (high) ? (high) : (value))
#define K_TIMEOUT_ABS_US(time) (time)
#define k_sleep(timeout) ((void)(timeout))
#define k_uptime_get() INT64_C(0)
#define printk printf
