#include "kr_array.h"

enum { LONGEST_SILENCE = 16 }; /* In readings. It covers a chip's settling. */

static int lower(char letter)
{
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

const kr_place *kr_place_named(const kr_place *places, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++)
        for (size_t at = 0; lower(places[i].name[at]) == lower(name[at]); at++)
            if (name[at] == '\0')
                return &places[i];
    return NULL;
}

/* The multiplexer's one register has a bit for each channel that is joined to the bus. */
static bool join(const kr_array *array, kr_i2c_transfer transfer, int index)
{
    const uint8_t channel = array->channels[index];
    const uint8_t joined = (uint8_t)(channel < 8 ? 1u << channel : 0);
    return !array->multiplexed || transfer(KR_MULTIPLEXER, &joined, 1, NULL, 0);
}

bool kr_array_start(kr_array *array, kr_i2c_transfer transfer, const kr_place *const *places,
                    uint8_t count, uint32_t peak_mg, uint32_t rate_millihertz)
{
    kr_accelerometer *first = array->sensors;
    array->count = 0;
    array->multiplexed = false;
    array->range_mg = UINT16_MAX;
    for (int i = 0; i < count && i < KR_ARRAY_SENSORS; i++) {
        array->sensors[i].stranger_address = array->sensors[i].stranger_id = 0;
        array->channels[i] = places[i]->channel;
        array->multiplexed |= places[i]->channel != KR_DIRECT;
    }
    for (int i = 0; i < count && i < KR_ARRAY_SENSORS; i++) {
        kr_accelerometer *sensor = &array->sensors[i];
        if (!join(array, transfer, i) ||
            !kr_accelerometer_probe_at(sensor, transfer, places[i]->address) ||
            !kr_accelerometer_start(sensor, peak_mg, i ? first->rate_millihertz : rate_millihertz))
            break;
        if (sensor->range_mg < array->range_mg)
            array->range_mg = sensor->range_mg;
        array->stale[i] = LONGEST_SILENCE;
        array->count++;
    }
    if (array->count == count && count > 0)
        return true;
    if (array->count < count && array->count < KR_ARRAY_SENSORS) {
        first->stranger_address = array->sensors[array->count].stranger_address;
        first->stranger_id = array->sensors[array->count].stranger_id;
    }
    first->name = "";
    first->rate_millihertz = array->range_mg = array->count = 0;
    return false;
}

kr_reading kr_array_read(kr_array *array)
{
    const kr_i2c_transfer transfer = array->sensors[0].transfer;
    if (array->count == 0 || !join(array, transfer, 0))
        return KR_READING_FAULT;
    kr_reading reading = kr_accelerometer_read(array->sensors, array->sample_mg);
    if (reading == KR_READING_NONE || reading == KR_READING_FAULT)
        return reading;
    for (int i = 1; i < array->count; i++) {
        const kr_reading own = join(array, transfer, i)
                                   ? kr_accelerometer_read(&array->sensors[i], array->sample_mg + 3 * i)
                                   : KR_READING_FAULT;
        if (own == KR_READING_SAMPLE || own == KR_READING_OVERRUN)
            array->stale[i] = 0;
        else if (array->stale[i] < LONGEST_SILENCE)
            array->stale[i]++;
        else if (reading != KR_READING_FAULT)
            reading = own;
    }
    return reading;
}
