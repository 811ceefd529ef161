/* The accelerometers that the devicetree calls accel0, accel1 and so on, in the order of the model's
 * sensors. */
#include <zephyr/device.h>
#include <zephyr/drivers/sensor.h>
#include <zephyr/kernel.h>

#include "{{ name }}.h"

#define RATE_MILLIHERTZ {{ rate_millihertz }}
#define PERIOD_NS (1000000000000 / RATE_MILLIHERTZ)

static const struct device *const sensors[{{ name | upper }}_SENSORS] = {
{% for index in range(sensors) %}
    DEVICE_DT_GET(DT_ALIAS(accel{{ index }})),
{% endfor %}
};

static void configure(const struct device *sensor)
{
    const struct sensor_value rate = {RATE_MILLIHERTZ / 1000, RATE_MILLIHERTZ % 1000 * 1000};
    struct sensor_value range;
    int range_g = 2;
    while (range_g < 16 && range_g * 1000 < {{ name }}_model.peak_mg)
        range_g *= 2;
    sensor_g_to_ms2(range_g, &range);
    if (sensor_attr_set(sensor, SENSOR_CHAN_ACCEL_XYZ, SENSOR_ATTR_FULL_SCALE, &range) != 0)
        printk("%s: set its range to %d g in the devicetree or Kconfig\n", sensor->name, range_g);
    if (sensor_attr_set(sensor, SENSOR_CHAN_ACCEL_XYZ, SENSOR_ATTR_SAMPLING_FREQUENCY, &rate) != 0)
        printk("%s: set its rate to %d Hz or more there\n", sensor->name, RATE_MILLIHERTZ / 1000);
}

/* After a failed read, the last values stand. */
static void read_sensor(const struct device *sensor, int16_t *sample_mg)
{
    struct sensor_value axes[3];
    if (sensor_sample_fetch(sensor) != 0 ||
        sensor_channel_get(sensor, SENSOR_CHAN_ACCEL_XYZ, axes) != 0)
        return;
    for (int axis = 0; axis < 3; axis++) {
        const int32_t milli_g = sensor_ms2_to_ug(&axes[axis]) / 1000;
        sample_mg[axis] = (int16_t)CLAMP(milli_g, INT16_MIN, INT16_MAX);
    }
}

static bool start_sensors(void)
{
    for (int i = 0; i < {{ name | upper }}_SENSORS; i++) {
        if (!device_is_ready(sensors[i])) {
            printk("%s is not ready\n", sensors[i]->name);
            return false;
        }
        configure(sensors[i]);
    }
    return true;
}

static void read_sensors(int16_t *sample_mg)
{
    for (int i = 0; i < {{ name | upper }}_SENSORS; i++)
        read_sensor(sensors[i], sample_mg + 3 * i);
}
