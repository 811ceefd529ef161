/* Feeds samples to the code being measured. It lies in the start-up section, which is not counted. */
#include <stdint.h>

void kr_measured_init(void);
int32_t kr_measured_push(const int16_t *sample_mg);

extern uint32_t kr_data_load[], kr_data_start[], kr_data_end[];

/* After the image come a count of samples, the values in each, and the samples. */
__attribute__((section(".text.kr_start"))) int main(void)
{
    const uintptr_t data_bytes = (uintptr_t)kr_data_end - (uintptr_t)kr_data_start;
    const uint32_t *input = (const uint32_t *)((uintptr_t)kr_data_load + data_bytes);
    const int16_t *sample_mg = (const int16_t *)(input + 2);
    kr_measured_init();
    for (uint32_t left = input[0]; left > 0; left--, sample_mg += input[1])
        kr_measured_push(sample_mg);
    return 0;
}
