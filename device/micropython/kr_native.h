/* The few MicroPython calls that _kinerep makes, for a native module of format 6.3.
 *
 * Such a module reaches the interpreter only through mp_fun_table (py/nativeglue.h), whose order
 * is fixed for a format version. So it builds with no MicroPython source at hand.
 */
#ifndef KR_NATIVE_H
#define KR_NATIVE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef void *mp_obj_t;
typedef intptr_t mp_int_t;

typedef struct {
    void *buf;
    size_t len;
    int typecode;
} mp_buffer_info_t;

/* The loader fills these in. */
typedef struct {
    const uintptr_t *table;
    const uint16_t *qstrs; /* The file's name, then the name of each function. */
    mp_obj_t *scratch;     /* One writable word. */
} kr_native_imports;

extern const kr_native_imports kr_imports; /* In native.ld, so that no compiler folds its zeros. */

#define kr_scratch (*kr_imports.scratch)

#define MP_BUFFER_READ 1
#define MP_BUFFER_WRITE 2

#define KR_TABLE_CALL(index, result, ...) ((result(*)(__VA_ARGS__))kr_imports.table[index])
#define KR_FROM_OBJECT KR_TABLE_CALL(3, mp_int_t, mp_obj_t, uintptr_t)
#define KR_TO_OBJECT KR_TABLE_CALL(4, mp_obj_t, uintptr_t, uintptr_t)

#define mp_const_none ((mp_obj_t)kr_imports.table[0])
#define mp_obj_get_int(object) KR_FROM_OBJECT(object, 2)
#define mp_obj_new_int(value) KR_TO_OBJECT((uintptr_t)(mp_int_t)(value), 2)
#define mp_obj_new_int_from_uint(value) KR_TO_OBJECT(value, 3)
#define mp_store_global KR_TABLE_CALL(13, void, size_t, mp_obj_t)
#define mp_obj_new_tuple KR_TABLE_CALL(19, mp_obj_t, size_t, const mp_obj_t *)
#define mp_obj_new_list KR_TABLE_CALL(20, mp_obj_t, size_t, mp_obj_t *)
#define mp_obj_list_append KR_TABLE_CALL(24, mp_obj_t, mp_obj_t, mp_obj_t)
#define mp_call_function_n_kw(function, count, keywords, args)                                    \
    KR_TABLE_CALL(27, mp_obj_t, mp_obj_t, size_t, const mp_obj_t *)                               \
    (function, (count) | (keywords) << 8, args)
#define mp_obj_new_str KR_TABLE_CALL(57, mp_obj_t, const char *, size_t)
#define mp_obj_new_bytes KR_TABLE_CALL(58, mp_obj_t, const uint8_t *, size_t)
#define mp_get_buffer KR_TABLE_CALL(65, bool, mp_obj_t, mp_buffer_info_t *, uintptr_t)
#define mp_get_buffer_raise(object, info, flags) mp_get_buffer(object, info, (flags) | 4)

#endif
