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
double sqrt(), cbrt(), hypot(), pow(), exp(), exp2(), log(), log2(), log10(), atof(), strtod();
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

void *realloc(cell *old, size_t bytes) {
    if (old && !bytes) return free(old), NULL;
    cell *moved = malloc(bytes);
    if (!old) return moved;
    if (!moved) return NULL;
    for (long i = 0, n = __length(old), room = __length(moved); i < n && i < room; i++)
        __copy(moved + i, old + i);
    free(old);
    return moved;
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

long lround(double x) { return round(x); }
double fmod(double x, double y) { return x - trunc(x / y) * y; }
double modf(double x, double *whole) { *whole = trunc(x); return x - trunc(x); }
double ldexp(double x, int power) { return x * exp2(power); }
double frexp(double x, int *power) { *power = x == 0 ? 0 : (int)logb(x) + 1; return ldexp(x, -*power); }

/* Ties go to even. */
long double __nearest(long double x) {
    long double whole = floor(x + 0.5);
    return whole == x + 0.5 ? 2 * floor(whole / 2) : whole;
}

/* A string that is printed, up to `most` characters unless that is negative. A literal needs no loop. */
void __print(const char *s, long most) { for (long i = 0; i != most && s[i]; i++) __put(s[i]); }
long __span(const char *s, long most) { long i = 0; while (i != most && s[i]) i++; return i; }
void __read(const char *s, long most) {
    if (most && __is_literal(s)) (void)*s;
    else for (long i = 0; i != most && s[i]; i++);
}

void __print_format(const char *s) {
    for (long i = 0; s[i]; i++) {
        if (s[i] == '%') __require_percent(s[++i]);
        __put(s[i]);
    }
}

void __repeat(char c, long count) { for (long i = 0; i < count; i++) __put(c); }

/* At least `least` digits, the last `places` after a point. A negative `width` pads on the right. */
void __print_number(size_t m, int base, char ten, char sign, long least, long places, long width, char filler) {
    size_t unit = 1;
    long digits = m > 0;
    for (size_t rest = m; rest >= base; rest /= base) unit *= base, digits++;
    long left = digits > least ? digits : least, total = left + (sign != 0) + (places > 0);
    if (filler == ' ') __repeat(' ', width - total);
    if (sign) __put(sign);
    if (filler == '0') __repeat('0', width - total);
    for (; left > 0; left--) {
        int digit = 0;
        if (left == places) __put('.');
        if (left <= digits) digit = m / unit % base, unit /= base;
        __put(digit < 10 ? '0' + digit : ten + digit - 10);
    }
    __repeat(' ', -width - total);
}

/* `room` is negative if it has no limit. */
void __append(char *to, long room, long n, char c) { if (room < 0 || n + 1 < room) to[n] = c; }
void __terminate(char *to, long room, long n) { if (room) to[room < 0 || n < room ? n : room - 1] = 0; }

int getchar(void) {
    if (!__has_byte()) return -1;
    int c = __byte();
    __advance();
    return c;
}

int ungetc(int c) {
    if (c == -1) return -1;
    __unget(BYTE(c));
    return BYTE(c);
}

int feof(void) { return __ended(); }

char *fgets(char *s, int room) {
    int n = 0, c = 0;
    if (room < 1 || room > 1 && !__has_byte()) return NULL;
    while (n < room - 1 && c != '\n' && __has_byte()) {
        s[n++] = c = __byte();
        __advance();
    }
    s[n] = 0;
    return s;
}

char *gets(char *s) {
    int n = 0, c;
    if (!__has_byte()) return NULL;
    while ((c = getchar()) != -1 && c != '\n') s[n++] = c;
    s[n] = 0;
    return s;
}

/* The directives of `scanf` give 1, or 0 for a mismatch, or -1 at the end of the input. */
void __skip_blanks(void) { while (__has_byte() && isspace(__byte())) __advance(); }

int __match(int c) {
    if (!__has_byte()) return -1;
    if (__byte() != c) return 0;
    __advance();
    return 1;
}

int __one_byte(char *to, int keeps, long most) {
    if (!__has_byte()) return -1;
    if (keeps) *to = __byte();
    __advance();
    return 1;
}

int __bytes(char *to, int keeps, long most) {
    if (!__has_byte()) return -1;
    for (long n = 0; n < most && __has_byte(); n++, __advance())
        if (keeps) to[n] = __byte();
    return 1;
}

int __word(char *to, int keeps, long most) {
    long n = 0;
    if (!__has_byte()) return -1;
    if (!__is_wanted(__byte())) return 0;
    for (; n != most && __has_byte() && __is_wanted(__byte()); n++, __advance())
        if (keeps) to[n] = __byte();
    if (keeps) to[n] = 0;
    return 1;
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
