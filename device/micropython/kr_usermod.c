/* What makes _kinerep a user C module, built into MicroPython's firmware. */
#include "kr_module.h"

mp_obj_t kr_scratch;

#define OBJECT(name, arguments)                                                                   \
    static MP_DEFINE_CONST_FUN_OBJ_VAR_BETWEEN(name##_object, arguments, arguments, kr_call_##name);
#define ENTRY(name, arguments) {MP_ROM_QSTR(MP_QSTR_##name), MP_ROM_PTR(&name##_object)},

KR_FUNCTIONS(OBJECT)

static const mp_rom_map_elem_t entries[] = {
    {MP_ROM_QSTR(MP_QSTR___name__), MP_ROM_QSTR(MP_QSTR__kinerep)},
    KR_FUNCTIONS(ENTRY)
};
static MP_DEFINE_CONST_DICT(globals, entries);

const mp_obj_module_t kr_module = {.base = {&mp_type_module}, .globals = (mp_obj_dict_t *)&globals};

MP_REGISTER_MODULE(MP_QSTR__kinerep, kr_module);
