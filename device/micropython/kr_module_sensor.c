/* The accelerometer drivers, for kinerep.Accelerometer. Python drives the bus. */
#include "kr_accelerometer.h"
#include "kr_module.h"

/* kr_scratch is Python's transfer(address, out, count), which gives what it read, or None. It is
 * an argument of the call under way, so the collector need not find it there. */
static bool transfer(uint8_t address, const uint8_t *out, size_t out_count, uint8_t *in,
                     size_t in_count)
{
    const mp_obj_t function = kr_scratch;
    const mp_obj_t args[] = {mp_obj_new_int(address), mp_obj_new_bytes(out, out_count),
                             mp_obj_new_int(in_count)};
    const mp_obj_t reply = mp_call_function_n_kw(function, 3, 0, args);
    mp_buffer_info_t read;
    kr_scratch = function; /* Another sensor may have been read meanwhile. */
    if (!mp_get_buffer(reply, &read, MP_BUFFER_READ) || read.len != in_count)
        return false;
    for (size_t i = 0; i < in_count; i++)
        in[i] = ((const uint8_t *)read.buf)[i];
    return true;
}

KR_FUNCTION(sensor_bytes)
{
    return mp_obj_new_int(sizeof(kr_accelerometer));
}

/* (state, transfer, least range in milli-g, least rate in millihertz) gives the chip's name,
 * range and rate. Failing that, it gives 256 * address + ID of any unknown chip that answered. */
KR_FUNCTION(sensor_start)
{
    kr_accelerometer *sensor = kr_buffer(args[0], MP_BUFFER_WRITE).buf;
    kr_scratch = args[1];
    if (!kr_accelerometer_probe(sensor, transfer) ||
        !kr_accelerometer_start(sensor, (uint32_t)mp_obj_get_int(args[2]),
                                (uint32_t)mp_obj_get_int(args[3])))
        return mp_obj_new_int(sensor->stranger_address << 8 | sensor->stranger_id);
    const mp_obj_t fields[] = {kr_new_text(sensor->name), mp_obj_new_int(sensor->range_mg),
                               mp_obj_new_int(sensor->rate_millihertz)};
    return mp_obj_new_tuple(3, fields);
}

/* (state, transfer, an array of three int16 to fill) gives a kr_reading. */
KR_FUNCTION(sensor_read)
{
    kr_scratch = args[1];
    return mp_obj_new_int(kr_accelerometer_read(kr_buffer(args[0], MP_BUFFER_WRITE).buf,
                                                kr_buffer(args[2], MP_BUFFER_WRITE).buf));
}
