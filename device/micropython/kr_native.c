/* What makes _kinerep a native .mpy: its entry point, and the memory calls that a compiler emits. */
#include "kr_module.h"

/* Laid out as mp_obj_fun_builtin_var_t. The loader fills in `type`. */
typedef struct {
    const void *type;
    uint32_t signature; /* The fewest arguments << 17 | the most << 1. */
    mp_obj_t (*call)(size_t count, const mp_obj_t *args);
} function;

#define OBJECT(name, arguments) {NULL, (arguments) << 17 | (arguments) << 1, kr_call_##name},
#define NAME(name, arguments) #name "\0"

__attribute__((section(".functions"))) static const function functions[] = {KR_FUNCTIONS(OBJECT)};
__attribute__((section(".names"), used)) static const char names[] = KR_FUNCTIONS(NAME);

/* Runs at import, when the globals are the module's own. */
__attribute__((section(".entry"))) mp_obj_t mpy_init(void)
{
    for (size_t i = 0; i < sizeof functions / sizeof *functions; i++)
        mp_store_global(kr_imports.qstrs[1 + i], (mp_obj_t)&functions[i]);
    return mp_const_none;
}

void *memset(void *to, int value, size_t size)
{
    return KR_TABLE_CALL(50, void *, void *, int, size_t)(to, value, size);
}

void *memmove(void *to, const void *from, size_t size)
{
    return KR_TABLE_CALL(51, void *, void *, const void *, size_t)(to, from, size);
}

void *memcpy(void *to, const void *from, size_t size)
{
    return memmove(to, from, size);
}
