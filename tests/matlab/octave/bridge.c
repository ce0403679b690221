/* Lets Octave call a C function, for the stand-ins of loadlibrary and calllib beside this file.
 *
 * [result, values] = bridge(library, function, result_type, values, by_address)
 * A value is passed as its own class, or by the address of a copy that is returned afterwards. */
#include <dlfcn.h>
#include <ffi.h>
#include <mex.h>
#include <stdint.h>
#include <string.h>

enum { MOST_ARGUMENTS = 8 };

static ffi_type *type_of(const char *name) {
    if (!strcmp(name, "void")) return &ffi_type_void;
    if (!strcmp(name, "int32")) return &ffi_type_sint32;
    if (!strcmp(name, "int64")) return &ffi_type_sint64;
    if (!strcmp(name, "double")) return &ffi_type_double;
    return &ffi_type_pointer;
}

void mexFunction(int output_count, mxArray *outputs[], int input_count, const mxArray *inputs[]) {
    if (output_count != 2 || input_count != 5 || mxGetNumberOfElements(inputs[3]) > MOST_ARGUMENTS)
        mexErrMsgTxt("bridge: wrong arguments");
    void *library = dlopen(mxArrayToString(inputs[0]), RTLD_NOW);
    void (*function)(void) = NULL;
    if (library) *(void **)&function = dlsym(library, mxArrayToString(inputs[1]));
    if (!function) mexErrMsgTxt(dlerror());

    ffi_type *types[MOST_ARGUMENTS], *result_type = type_of(mxArrayToString(inputs[2]));
    void *data[MOST_ARGUMENTS], *arguments[MOST_ARGUMENTS];
    unsigned count = (unsigned)mxGetNumberOfElements(inputs[3]);
    outputs[1] = mxCreateCellMatrix(1, count);
    for (unsigned i = 0; i < count; i++) {
        const mxArray *given = mxGetCell(inputs[3], i);
        size_t length = mxGetNumberOfElements(given);
        mxArray *copy = mxCreateNumericMatrix(1, length, mxGetClassID(given), mxREAL);
        int by_address = mxGetLogicals(inputs[4])[i];
        data[i] = length ? memcpy(mxGetData(copy), mxGetData(given), length * mxGetElementSize(given)) : NULL;
        types[i] = by_address ? &ffi_type_pointer : type_of(mxGetClassName(given));
        arguments[i] = by_address ? &data[i] : data[i];
        mxSetCell(outputs[1], i, copy);
    }

    ffi_cif call;
    union { ffi_sarg integer; const char *text; } result = {0};
    if (ffi_prep_cif(&call, FFI_DEFAULT_ABI, count, result_type, types) != FFI_OK) mexErrMsgTxt("bridge: libffi refuses");
    ffi_call(&call, function, &result, arguments);
    outputs[0] = result_type == &ffi_type_pointer ? mxCreateString(result.text ? result.text : "")
                                                  : mxCreateDoubleScalar((double)result.integer);
}
