#include "kr_sensor.h"

/* A hop is quiet if no axis moves more than 6 mg a tick, nor ends more than 16 mg from where the
 * last kept hop did. A slow drift therefore wakes the sensor in the end. */
#define QUIET_DRIFT 4

/* Field by field, because an assignment would link memcpy. */
static KR_NOINLINE void copy_sums(kr_sums *to, const kr_sums *from)
{
    for (int channel = 0; channel < 4; channel++) {
        to->travel[channel] = from->travel[channel];
        to->sum[channel] = from->sum[channel];
        to->level[channel] = from->level[channel];
    }
    to->sweep[0] = from->sweep[0];
    to->sweep[1] = from->sweep[1];
    to->sweep[2] = from->sweep[2];
}

void kr_sensor_start(kr_sensor *sensor, const kr_model *model, const int16_t *sample_mg)
{
    model->accumulate(sensor, sample_mg);
    for (int channel = 0; channel < 4; channel++)
        sensor->point[channel] = 0;
    for (int hop = 0; hop < model->hops; hop++)
        copy_sums(kr_sensor_hops(sensor) + hop, &sensor->now);
}

void kr_sensor_end_point(kr_sensor *sensor, const kr_model *model, int index)
{
    int hop_points = kr_hop_points(model), channels = model->channels;
    int16_t *point = kr_sensor_points(sensor, model);
    point += (sensor->oldest * hop_points + index) * channels;
    for (int channel = 0; channel < channels; channel++) {
        int32_t sum = sensor->point[channel];
        sensor->point[channel] = 0;
        sensor->now.sum[channel] += (uint32_t)sum;
        point[channel] = (int16_t)((sum + 2) >> 2);
    }
}

bool kr_sensor_skip_hop(kr_sensor *sensor, const kr_model *model)
{
    const kr_sums *then = kr_sensor_newest(sensor, model);
    for (int axis = 0; axis < 3; axis++)
        if (2 * (sensor->now.travel[axis] - then->travel[axis]) > 3u * model->hop_ticks ||
            kr_abs(sensor->now.level[axis] - then->level[axis]) > QUIET_DRIFT) {
            sensor->quiet = 0;
            return false;
        }
    if (sensor->quiet < model->hops) {
        sensor->quiet++;
        return false;
    }
    copy_sums(&sensor->now, then);
    return true;
}

void kr_sensor_keep_hop(kr_sensor *sensor, const kr_model *model)
{
    copy_sums(kr_sensor_hops(sensor) + sensor->oldest, &sensor->now);
    if (++sensor->oldest == model->hops)
        sensor->oldest = 0;
}
