/* Writes events and their details to standard output, for c_programs.read_trace. */
#include <stdio.h>

#include "kinerep.h"

static void write_record(const kr_tracker *tracker, const kr_event *event)
{
    int32_t details[1024], count = 0;
    while (count < 1024 && kr_detail(tracker, event, (size_t)count, details + count))
        count++;
    fwrite(event, sizeof *event, 1, stdout);
    fwrite(&count, sizeof count, 1, stdout);
    fwrite(details, sizeof *details, (size_t)count, stdout);
}
