// Comes before every C and C++ file that is built for a browser, which has no C library. What is only declared here
// is defined by Rust's own runtime, or by `tinyrlibc`.

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus

// For meshoptimizer.
extern "C" void *malloc(size_t size);
extern "C" void free(void *pointer);
extern "C" float floorf(float), ceilf(float), cosf(float), log2f(float), frexpf(float, int *), ldexpf(float, int);

__attribute__((weak)) void *operator new(size_t size) {
    void *pointer = malloc(size);
    if (!pointer) __builtin_trap();
    return pointer;
}

__attribute__((weak)) void operator delete(void *pointer) noexcept { free(pointer); }

#else

// For ufbx.
#define UFBX_NO_LIBC
#define UFBX_NO_STDIO
#define UFBX_NO_EXTERNAL_MATH
#define UFBX_NO_EXTERNAL_STRING
#define UFBX_NO_EXTERNAL_MALLOC

void *malloc(size_t), *realloc(void *, size_t), free(void *);
void *memcpy(void *, const void *, size_t), *memmove(void *, const void *, size_t), *memset(void *, int, size_t);
void *memchr(const void *, int, size_t);
int memcmp(const void *, const void *, size_t);
int strcmp(const char *, const char *), strncmp(const char *, const char *, size_t);
size_t strlen(const char *);

double sqrt(double), fabs(double), rint(double), floor(double), ceil(double);
double sin(double), cos(double), tan(double), asin(double), acos(double), atan(double), atan2(double, double);
double pow(double, double), copysign(double, double), fmin(double, double), fmax(double, double);

#define isnan __builtin_isnan
#define nextafter next_double

static inline double next_double(double from, double towards) {
    if (isnan(from) || isnan(towards)) return from + towards;
    if (from == towards) return towards;
    if (from == 0) return copysign(__DBL_DENORM_MIN__, towards);
    union { double value; uint64_t bits; } next = {from};
    next.bits += (from < towards) == (from > 0) ? 1 : -1;
    return next.value;
}

#endif
