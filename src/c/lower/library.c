/* The standard library, inlined like any other code. A file's own definitions come first. */

typedef unsigned long size_t, uintptr_t, uintmax_t, uint64_t, ulong;
typedef unsigned long uint_least64_t, uint_fast16_t, uint_fast32_t, uint_fast64_t;
typedef long ssize_t, ptrdiff_t, intptr_t, intmax_t, int64_t;
typedef long int_least64_t, int_fast16_t, int_fast32_t, int_fast64_t;
typedef unsigned int uint32_t, uint_least32_t, u_int, uint;
typedef int int32_t, int_least32_t, wchar_t;
typedef unsigned short uint16_t, uint_least16_t;
typedef short int16_t, int_least16_t;
typedef unsigned char uint8_t, uint_least8_t, uint_fast8_t, u_char;
typedef signed char int8_t, int_least8_t, int_fast8_t;
typedef _Bool bool;
enum { false, true };

/* These have no body, but a stub takes the type of their result. */
double sqrt(), cbrt(), hypot(), pow(), exp(), exp2(), log(), log2(), log10(), fmod(), atof(), strtod();
double sin(), cos(), tan(), asin(), acos(), atan(), atan2(), sinh(), cosh(), tanh(), fabs(), floor();
long atol(), atoll(), strtol(), strtoll(), time(), clock(), random();
unsigned long strtoul(), strtoull();

size_t strlen(const char *s) { size_t n = 0; while (s[n]) n++; return n; }
size_t strnlen(const char *s, size_t max) { size_t n = 0; while (n < max && s[n]) n++; return n; }

#define COPY_STRING(to, from) size_t i = 0; while ((to[i] = from[i])) i++

char *stpcpy(char *to, const char *from) {
    COPY_STRING(to, from);
    __keep_apart(to, from, i + 1, i + 1);
    return to + i;
}

char *strcpy(char *to, const char *from) {
    COPY_STRING(to, from);
    __keep_apart(to, from, i + 1, i + 1);
    return to;
}

char *strcat(char *to, const char *from) {
    size_t length = strlen(to);
    char *end = to + length;
    COPY_STRING(end, from);
    __keep_apart(to, from, length + i + 1, i + 1);
    return to;
}

char *strdup(const char *s) { return strcpy(malloc(strlen(s) + 1), s); }

char *strncpy(char *to, const char *from, size_t n) {
    size_t i = 0;
    for (; i < n && from[i]; i++) to[i] = from[i];
    __keep_apart(to, from, n, i + (i < n));
    for (; i < n; i++) to[i] = 0;
    return to;
}

char *strncat(char *to, const char *from, size_t n) {
    long end = strlen(to), i = 0;
    for (; i < n && from[i]; i++) to[end + i] = from[i];
    to[end + i] = 0;
    __keep_apart(to, from, end + i + 1, i + (i < n));
    return to;
}

#define BYTE(c) ((unsigned char)(c))

int strcmp(const char *a, const char *b) {
    size_t i = 0;
    while (a[i] == b[i] && a[i]) i++;
    return BYTE(a[i]) - BYTE(b[i]);
}

int strncmp(const char *a, const char *b, size_t n) {
    for (size_t i = 0; i < n; i++)
        if (a[i] != b[i] || !a[i]) return BYTE(a[i]) - BYTE(b[i]);
    return 0;
}

int strcasecmp(const char *a, const char *b) {
    size_t i = 0;
    while (tolower(a[i]) == tolower(b[i]) && a[i]) i++;
    return BYTE(tolower(a[i])) - BYTE(tolower(b[i]));
}

char *strchr(const char *s, char c) {
    for (; *s != c; s++)
        if (!*s) return NULL;
    return s;
}

char *strrchr(const char *s, char c) {
    char *last = NULL;
    do if (*s == c) last = s; while (*s++);
    return last;
}

size_t strspn(const char *s, const char *set) {
    size_t n = 0;
    while (s[n] && strchr(set, s[n])) n++;
    return n;
}

size_t strcspn(const char *s, const char *set) {
    size_t n = 0;
    while (s[n] && !strchr(set, s[n])) n++;
    return n;
}

char *strpbrk(const char *s, const char *set) { s += strcspn(s, set); return *s ? s : NULL; }

char *strstr(const char *s, const char *part) {
    for (;; s++) {
        size_t i = 0;
        while (part[i] && s[i] == part[i]) i++;
        if (!part[i]) return s;
        if (!*s) return NULL;
    }
}

int atoi(const char *s) {
    int value = 0, negative;
    while (isspace(*s)) s++;
    negative = *s == '-';
    if (negative || *s == '+') s++;
    for (; isdigit(*s); s++) value = 10 * value + (negative ? '0' - *s : *s - '0');
    return value;
}

/* At each call, `cell` is the type of the elements. `rest` bytes of one more follow the `n` whole ones. */
typedef char cell;
#define MEASURE(bytes) size_t n = bytes / sizeof(cell), rest = bytes % sizeof(cell)

void *memcpy(cell *to, const cell *from, size_t bytes) {
    MEASURE(bytes);
    __keep_apart(to, from, n + (rest > 0), n + (rest > 0));
    if (rest) __blend(to + n, from[n], rest);
    for (size_t i = 0; i < n; i++) __copy(to + i, from + i);
    return to;
}

void *memmove(cell *to, const cell *from, size_t bytes) {
    MEASURE(bytes);
    if (!__same_array(to, from) || to <= from) {
        for (size_t i = 0; i < n; i++) __copy(to + i, from + i);
        if (rest) __blend(to + n, from[n], rest);
    } else {
        if (rest) __blend(to + n, from[n], rest);
        for (size_t i = n; i > 0; i--) __copy(to + i - 1, from + i - 1);
    }
    return to;
}

void *memset(cell *to, int byte, size_t bytes) {
    MEASURE(bytes);
    cell filling = __repeated(to, byte);
    if (rest) __blend(to + n, filling, rest);
    for (size_t i = 0; i < n; i++) to[i] = filling;
    return to;
}

int memcmp(const cell *a, const cell *b, size_t bytes) {
    MEASURE(bytes);
    /* All the bytes must exist, also those after the first difference. */
    if (bytes) __touch(a + n - !rest), __touch(b + n - !rest);
    for (size_t i = 0; i < n; i++)
        if (a[i] != b[i]) return __difference(a[i], b[i], sizeof(cell), 1);
    return rest ? __difference(a[n], b[n], rest, 0) : 0;
}

void *memchr(const unsigned char *s, unsigned char c, size_t n) {
    for (size_t i = 0; i < n; i++)
        if (s[i] == c) return s + i;
    return NULL;
}

int isdigit(int c) { return c >= '0' & c <= '9'; }
int islower(int c) { return c >= 'a' & c <= 'z'; }
int isupper(int c) { return c >= 'A' & c <= 'Z'; }
int isalpha(int c) { return c >= 'a' & c <= 'z' | c >= 'A' & c <= 'Z'; }
int isalnum(int c) { return isalpha(c) != 0 | isdigit(c) != 0; }
int isxdigit(int c) { return c >= '0' & c <= '9' | c >= 'a' & c <= 'f' | c >= 'A' & c <= 'F'; }
int isspace(int c) { return c == ' ' | c >= '\t' & c <= '\r'; }
int isblank(int c) { return c == ' ' | c == '\t'; }
int isascii(int c) { return c >= 0 & c <= 127; }
int iscntrl(int c) { return c >= 0 & c < ' ' | c == 127; }
int isprint(int c) { return c >= ' ' & c <= '~'; }
int isgraph(int c) { return c > ' ' & c <= '~'; }
int ispunct(int c) { return isgraph(c) != 0 & !isalnum(c); }
int tolower(int c) { return isupper(c) ? c + 32 : c; }
int toupper(int c) { return islower(c) ? c - 32 : c; }

double fmin(double a, double b) { return a < b ? a : b; }
double fmax(double a, double b) { return a > b ? a : b; }
double __power(double x, long n) {
    double product = 1;
    if (n == 2) return x * x;
    for (long i = labs(n); i > 0; i--) product *= x;
    return n < 0 ? 1 / product : product;
}
double ceil(double x) { return -floor(-x); }
double trunc(double x) { return x < 0 ? ceil(x) : floor(x); }
double round(double x) { return x < 0 ? ceil(x - 0.5) : floor(x + 0.5); }

/* The nearest number with `steps` neighbours up to the next power of two; ties go to even. */
double __rounded(double x, double steps) {
    double m = fabs(x), unit = 1 / steps, whole;
    if (m == 0) return 0;
    while (m >= 2 || m < 1)
        if (m < 1) m *= 2, unit /= 2; else m /= 2, unit *= 2;
    whole = floor(m * steps + 0.5);
    if (whole == m * steps + 0.5) whole = 2 * floor(whole / 2);
    return x < 0 ? -whole * unit : whole * unit;
}

/* A string that is printed, up to `most` characters unless that is negative. A literal needs no loop. */
void __print(const char *s, long most) { for (long i = 0; i != most && s[i]; i++) __log(s[i]); }
void __read(const char *s, long most) {
    if (most && __is_literal(s)) (void)*s;
    else for (long i = 0; i != most && s[i]; i++);
}

/* Bitwise operators on unbounded integers. */
#define ARE_TRUTHS(a, b) (a >= 0 & a <= 1 & b >= 0 & b <= 1)

long __common_bits(long a, long b) {
    long bits = 0, bit = 1;
    for (; a > 0 || a < -1; a >>= 1, b >>= 1, bit *= 2)
        if (a & 1 && b & 1) bits += bit;
    return a ? bits + b * bit : bits;
}
long __and(long a, long b) { return ARE_TRUTHS(a, b) ? a != 0 & b != 0 : __common_bits(a, b); }
long __or(long a, long b) { return ARE_TRUTHS(a, b) ? a != 0 | b != 0 : a + b - __common_bits(a, b); }
long __xor(long a, long b) { return ARE_TRUTHS(a, b) ? a != b : a + b - 2 * __common_bits(a, b); }
