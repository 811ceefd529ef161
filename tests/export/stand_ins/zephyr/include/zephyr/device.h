#pragma once
#include <stdbool.h>

#include "../../../world.h"

struct device {
    const char *name;
};

static const struct device stand_in = {"stand-in"};

#define DEVICE_DT_GET(node) (&stand_in)
#define device_is_ready(device) ((device) != NULL)
