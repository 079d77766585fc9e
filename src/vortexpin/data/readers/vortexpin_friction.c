/* See vortexpin_friction.h. This follows friction/kinds/files.py, kinetics/equation/cohorts.py and friction/kinds/branches.py. */
#include "vortexpin_friction.h"

#include <fenv.h>
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { STAGES = 3, FALLS = 10, MOVING = 0, HOP_HEATING = 1, FIRST_COHORT = 2 };
enum { ANCHOR, LOOSE, FIRST_STAGE, WIDTH = FIRST_STAGE + STAGES };
enum { LAG, LOG_CAPTURE, GAMMA2, FLIGHT_HEAT, OTHER_HEAT, FREED, HOP_HEAT = 7, PASSED = 9, MIRROR, CAPTURED };
enum { HOPPED = CAPTURED + STAGES, LOOSE_BELOW = HOPPED + 2 * STAGES };
enum { MOST_BYTES = 200000000, LONGEST_NUMBER = 400 };
#define SPACES " \t\f"
#define DIGITS "0123456789"
#define EACH(cohort, from) for (double *cohort = (from); cohort < state + VP_STATE; cohort += WIDTH)
#define CELL(row, column) law->table[(size_t)(row) * law->columns + (column)]

/* Sets aside the host's traps and rounding, until fesetenv. */
static void hold(fenv_t *host) {
    feholdexcept(host);
    fesetround(FE_TONEAREST);
}

/* Sorts as the numbers do, with NaN beyond infinity. -ffast-math removes isfinite, but not a test of bits. */
static int64_t order(double number) {
    volatile union { double number; int64_t bits; } same;
    same.number = number;
    return same.bits < 0 ? -(same.bits & INT64_MAX) : same.bits;
}

static int within(const double *numbers, int count, double least, double most) {
    int64_t first = order(least), last = order(most);
    for (int n = 0; n < count; n++)
        if (order(numbers[n]) < first || order(numbers[n]) > last) return 0;
    return 1;
}

/* The code of the character at *place, or -1. The width is 1 for UTF-8, and else that of UTF-16 or UTF-32. */
static long next_code(const unsigned char *raw, long length, long *place, int width, int big_end) {
    static const unsigned long least[] = {0, 0x80, 0x800, 0x10000};
    unsigned long code = 0;
    if (*place + width > length) return -1;
    for (int n = 0; n < width; n++) code = code << 8 | raw[*place + (big_end ? n : width - 1 - n)];
    *place += width;
    if (width == 1 && code >= 0x80) {
        int more = (code >= 0xC0) + (code >= 0xE0) + (code >= 0xF0);
        if (!more || code >= 0xF8 || *place + more > length) return -1;
        code &= 0x3Fu >> more;
        for (int n = 0; n < more; n++) {
            if (raw[*place] >> 6 != 2) return -1;
            code = code << 6 | (raw[(*place)++] & 0x3F);
        }
        if (code < least[more]) return -1;
    }
    if (width == 2 && code >> 10 == 0x36) {
        if (*place + 2 > length || raw[*place + !big_end] >> 2 != 0x37) return -1;
        *place += 2;
        return '?';
    }
    return code > 0x10FFFF || code >> 11 == 0x1B ? -1 : (long)code;
}

/* Writes ASCII, as core/user_files/text.py reads it. Returns 0 unless it is text. Width 0 is Windows-1252. */
static int decode(const unsigned char *raw, long length, int width, int big_end, char *text) {
    for (long place = 0; place < length;) {
        long code = width ? next_code(raw, length, &place, width, big_end) : raw[place++];
        if (code <= 0) return 0;
        if (code == 0x2212 || code == 0x2013 || (!width && code == 0x96)) code = '-';
        if (code == 0xFF0B || code == 0xFF0D || code == 0xFF0E || (code >= 0xFF10 && code <= 0xFF19)) code -= 0xFEE0;
        if (code != 0xFEFF && code != 0x1A) *text++ = code == 0xA0 ? ' ' : code == '\r' ? '\n' : code < 0x80 ? (char)code : '?';
    }
    *text = 0;
    return 1;
}

static int read_text(FILE *file, char **text) {
    unsigned char *raw;
    long length;
    int whole = 0;
    if ((fgetc(file) == EOF && ferror(file)) || fseek(file, 0, SEEK_END) || (length = ftell(file)) < 0) return 1;
    if (length < 4 || length > MOST_BYTES) return 2;
    rewind(file);
    raw = (unsigned char *)malloc(length), *text = (char *)malloc(length + 1);
    if (raw && *text && fread(raw, 1, length, file) == (size_t)length) {
        int big_end = raw[0] == 0 || !memcmp(raw, "\xFE\xFF", 2);
        int width = !memcmp(raw, "\xFF\xFE\0\0", 4) || !memcmp(raw, "\0\0\xFE\xFF", 4) ? 4
            : big_end || raw[1] == 0 || !memcmp(raw, "\xFF\xFE", 2) ? 2 : 1;
        whole = decode(raw, length, width, big_end, *text) || decode(raw, length, 0, 0, *text);
    }
    free(raw);
    return whole ? 0 : 2;
}

/* strtod is given no decimal point, since the host's locale may want a comma. */
static int read_number(const char *word, size_t length, double *number) {
    char plain[LONGEST_NUMBER + 24];
    size_t sign = *word == '+' || *word == '-', before = strspn(word + sign, DIGITS);
    const char *point = word + sign + before, *end = point + (*point == '.');
    size_t after = strspn(end, DIGITS);
    long exponent = 0;
    end += after;
    if (*end == 'e' || *end == 'E') {
        const char *first = end + 1 + (end[1] == '+' || end[1] == '-');
        size_t digits = strspn(first, DIGITS);
        if (digits < 1 || digits > 3) return 0;
        exponent = strtol(end + 1, NULL, 10), end = first + digits;
    }
    if (before + after == 0 || end != word + length || length > LONGEST_NUMBER) return 0;
    memcpy(plain, word, sign + before);
    memcpy(plain + sign + before, point + 1, after);
    snprintf(plain + sign + before + after, 24, "e%ld", exponent - (long)after);
    *number = strtod(plain, NULL);
    return within(number, 1, -DBL_MAX, DBL_MAX);
}

/* The start of the next row, past comments and lines of separators alone. */
static const char *next_row(const char *text) {
    for (;;) {
        size_t length = strcspn(text, "\n");
        if (text[strspn(text, SPACES)] != '#' && strspn(text, SPACES ",;|\"") < length) return text;
        if (!text[length]) return text + length;
        text += length + 1;
    }
}

/* Returns 0 unless the row holds just so many numbers. */
static int read_row(const char **text, double *numbers, int count) {
    const char *word = next_row(*text);
    for (int n = 0; n < count; n++) {
        word += strspn(word, SPACES);
        size_t length = strcspn(word, SPACES "\n");
        if (!read_number(word, length, numbers + n)) return 0;
        word += length;
    }
    *text = word + strspn(word, SPACES);
    return **text == '\n' || !**text;
}

static int read_law(const char *text, vp_friction *law) {
    double shape[4], numbers[10];
    if (!read_row(&text, shape, 4) || !within(shape, 4, 0, MOST_BYTES)) return 0;
    for (int n = 0; n < 4; n++)
        if (order(shape[n]) != order((int)shape[n])) return 0;
    law->rows = (int)shape[1], law->columns = (int)shape[2], law->size = (int)shape[3];
    if (shape[0] != 1 || law->rows < 2 || (law->size > 1 && law->size != VP_STATE)
        || law->columns != (law->size == VP_STATE ? LOOSE_BELOW + FALLS : 5)
        || (size_t)law->rows > strlen(text) / law->columns
        || !read_row(&text, numbers, 10) || !within(numbers, 3, 1e-100, 1e100)
        || !read_row(&text, law->first_state, law->size ? law->size : 1)
        || !within(law->first_state, VP_STATE, 0, DBL_MAX)
        || !(law->table = (double *)malloc(sizeof(double) * law->rows * law->columns)))
        return 0;
    law->drag = numbers[0], law->v0 = numbers[1], law->t0 = numbers[2], law->repins = numbers[3];
    law->lets_go = numbers[4], law->last_lag = numbers[5];
    law->local_below = numbers[6], law->independent_below = numbers[7];
    for (int row = 0; row < law->rows; row++) {
        if (!read_row(&text, &CELL(row, 0), law->columns)) return 0;
        if (row ? order(CELL(row, LAG)) <= order(CELL(row - 1, LAG)) : order(CELL(row, LAG)) != 0) return 0;
    }
    return !*next_row(text);
}

int vp_read(const char *path, vp_friction *law) {
    FILE *file = fopen(path, "rb");
    char *text = NULL;
    int status = file ? read_text(file, &text) : 1;
    fenv_t host;
    if (file) fclose(file);
    memset(law, 0, sizeof *law);
    hold(&host);
    if (!status && !read_law(text, law)) status = 2, vp_free(law);
    fesetenv(&host);
    free(text);
    return status;
}

void vp_free(vp_friction *law) {
    free(law->table);
    law->table = NULL;
}

static double at(const vp_friction *law, int column, double lag) {
    double place = fmin(lag / CELL(1, LAG), law->rows - 1);
    int row = (int)fmin(fmax(place, 0), law->rows - 2);
    return CELL(row, column) + (place - row) * (CELL(row + 1, column) - CELL(row, column));
}

static double mass_of(const double *cohort) {
    return cohort[FIRST_STAGE] + cohort[FIRST_STAGE + 1] + cohort[FIRST_STAGE + 2];
}

static void merge(double *cohort, double *other) {
    double added = mass_of(other);
    if (added > 0) cohort[ANCHOR] += (other[ANCHOR] - cohort[ANCHOR]) * added / (mass_of(cohort) + added);
    for (int entry = LOOSE; entry < WIDTH; entry++) cohort[entry] += other[entry], other[entry] = 0;
}

static double *cohort_for(double *state, double anchor) {
    double *nearest = NULL, *empty = NULL, distance = 0.06, least = DBL_MAX;
    EACH(cohort, state + FIRST_COHORT) {
        if (mass_of(cohort) == 0) empty = cohort;
        else if (fabs(cohort[ANCHOR] - anchor) < distance) nearest = cohort, distance = fabs(cohort[ANCHOR] - anchor);
    }
    if (nearest || empty) return nearest ? nearest : empty;
    nearest = state + FIRST_COHORT, empty = nearest + WIDTH;
    EACH(cohort, state + FIRST_COHORT) EACH(other, cohort + WIDTH) {
        double gap = cohort[ANCHOR] - other[ANCHOR], cost = gap * gap / (1 / mass_of(cohort) + 1 / mass_of(other));
        if (cost < least) nearest = cohort, empty = other, least = cost;
    }
    merge(nearest, empty);
    return empty;
}

static void pin(const vp_friction *law, double *state, double mass, double anchor, int way) {
    if (!(mass > 1e-200)) return;
    double *cohort = cohort_for(state, anchor), held = mass_of(cohort);
    cohort[ANCHOR] = anchor + (cohort[ANCHOR] - anchor) * held / (held + mass);
    cohort[LOOSE] += mass * at(law, LOOSE_BELOW + FALLS - 1, anchor);
    for (int stage = 0; stage < STAGES; stage++) cohort[FIRST_STAGE + stage] += mass * at(law, way + stage, anchor);
}

static double rise(const vp_friction *law, double *state, double lag) {
    double released = 0, *overtaken = NULL;
    EACH(cohort, state + FIRST_COHORT) {
        double mass = mass_of(cohort), *stages = cohort + FIRST_STAGE;
        if (!(mass > 0 && cohort[ANCHOR] <= lag)) continue;
        double passed = at(law, PASSED, lag) - at(law, PASSED, cohort[ANCHOR]);
        for (int stage = 0; stage < STAGES; stage++) {
            double chance = exp(-passed), arrived = 0;
            for (int origin = stage; origin < STAGES; origin++)
                arrived += chance * stages[origin], chance *= passed / (origin - stage + 1);
            stages[stage] = arrived > 1e-200 ? arrived : 0;
        }
        released += fmax(mass - mass_of(cohort), 0);
        cohort[ANCHOR] = lag;
        cohort[LOOSE] *= mass_of(cohort) / mass;
        if (overtaken) merge(overtaken, cohort);
        else overtaken = cohort;
    }
    return released;
}

static double loose_below(const vp_friction *law, double anchor, double lag) {
    double place = FALLS * sqrt(fmin(lag / anchor, 1));
    int fall = (int)fmin(place, FALLS - 1);
    double below = fall > 0 ? at(law, LOOSE_BELOW + fall - 1, anchor) : 0;
    return below + (place - fall) * (at(law, LOOSE_BELOW + fall, anchor) - below);
}

static double fall(const vp_friction *law, double *state, double lag, double new_lag) {
    double released = 0;
    EACH(cohort, state + FIRST_COHORT) {
        double before = cohort[LOOSE] > 1e-200 && cohort[ANCHOR] > 0 ? loose_below(law, cohort[ANCHOR], lag) : 0;
        if (!(before > 0)) continue;
        double lost = cohort[LOOSE] * fmax(1 - loose_below(law, cohort[ANCHOR], new_lag) / before, 0);
        double kept = fmax(1 - lost / mass_of(cohort), 0);
        released += lost;
        cohort[LOOSE] -= lost;
        for (int stage = FIRST_STAGE; stage < WIDTH; stage++) cohort[stage] *= kept;
    }
    return released;
}

static void mirror(const vp_friction *law, double *state) {
    EACH(cohort, state + FIRST_COHORT) {
        double mass = mass_of(cohort);
        cohort[ANCHOR] = at(law, MIRROR, cohort[ANCHOR]), cohort[LOOSE] = 0;
        for (int stage = 0; stage < STAGES; stage++)
            cohort[FIRST_STAGE + stage] = mass * at(law, CAPTURED + stage, cohort[ANCHOR]);
    }
}

static void step(const vp_friction *law, double *state, double lag, double new_lag, double drag_time) {
    int sense = new_lag > lag;
    double middle = (lag + new_lag) / 2, moving = state[MOVING];
    double released = sense ? rise(law, state, new_lag) : new_lag < lag ? fall(law, state, lag, new_lag) : 0;
    double freed = released * at(law, FREED + sense, middle);
    double captures = drag_time * exp(at(law, LOG_CAPTURE, middle)), caught = -expm1(-captures);
    double still_free = captures > 1e-6 ? caught / captures : 1 - captures / 2;
    state[MOVING] = moving * (1 - caught) + freed * still_free;
    pin(law, state, moving * caught + freed * (1 - still_free), middle, CAPTURED);
    pin(law, state, released - freed, middle, HOPPED + sense * STAGES);
    if (sense) pin(law, state, rise(law, state, new_lag), new_lag, CAPTURED);
    state[HOP_HEATING] = drag_time > 0 ? released * at(law, HOP_HEAT + sense, middle) / drag_time : 0;
}

static int advance(const vp_friction *law, double *state, double lag, double new_lag, double duration) {
    double start = lag / law->v0, last = new_lag / law->v0, change = last - start, left = 1;
    double time = fmin(duration, 1e200 * law->t0) / law->t0, drag_time = law->drag / (1 + law->drag * law->drag) * time;
    int limits = fabs(last) > law->last_lag ? 8 : 0;
    if (law->size == 1) {
        if (fabs(last) <= law->repins || start * last < 0) state[0] = 0;
        if (fabs(last) >= law->lets_go) state[0] = 1;
    }
    if (law->size != VP_STATE) return limits;
    while (left > 0) {
        double span = fabs(last - start), reach = fmax(0.05, fmin(fabs(start) - CELL(law->rows - 1, LAG), 0.05 * fabs(start)));
        double length = span <= 0.004 ? span : fmin(reach, span - 0.002);
        double end = length == span ? last : start + copysign(length, change);
        if (start * end < 0) end = 0;
        if (start == 0 && end < 0) mirror(law, state);
        step(law, state, fabs(start), fabs(end), (end == last ? left : (end - start) / change) * drag_time);
        if (start < 0 && end == 0) mirror(law, state);
        start = end, left = end == last ? 0 : (last - end) / change;
    }
    if (state[MOVING] < 0.9) limits += (fabs(last) >= law->local_below) + 2 * (fabs(last) >= law->independent_below);
    return limits + 4 * (time > 0 && law->drag * time < 30 * fabs(change));
}

static void unpin(const vp_friction *law, double *state, double fraction) {
    if (law->size == 1) state[0] += fraction * (1 - state[0]);
    if (law->size == VP_STATE) EACH(cohort, state + FIRST_COHORT) {
        state[MOVING] += fraction * mass_of(cohort);
        for (int entry = LOOSE; entry < WIDTH; entry++) cohort[entry] *= 1 - fraction;
    }
}

static void hvbk(const vp_friction *law, const double *state, double lag, double *b, double *b_prime) {
    double size = fabs(lag) / law->v0, gamma[2];
    if (law->size == VP_STATE) {
        gamma[1] = state[MOVING] * at(law, GAMMA2, size);
        gamma[0] = gamma[1] * at(law, FLIGHT_HEAT, size)
            + (gamma[1] * at(law, OTHER_HEAT, size) + state[HOP_HEATING]) / pow(fmax(size, 0.1), 2);
    } else {
        int row = 0, above = law->rows - 1;
        double moving = law->size ? state[0] : 0;
        while (above - row > 1) *(CELL((row + above) / 2, LAG) <= size ? &row : &above) = (row + above) / 2;
        double part = fmin((size - CELL(row, LAG)) / (CELL(above, LAG) - CELL(row, LAG)), 1);
        for (int n = 0; n < 2; n++)
            gamma[n] = (1 - moving) * ((1 - part) * CELL(row, 1 + n) + part * CELL(above, 1 + n))
                + moving * ((1 - part) * CELL(row, 3 + n) + part * CELL(above, 3 + n));
    }
    *b = law->drag * gamma[0] / (1 + law->drag * law->drag);
    *b_prime = 1 - gamma[1] / (1 + law->drag * law->drag);
}

static int is_state(const vp_friction *law, const double *state) {
    return law->table && within(state, law->size, 0, DBL_MAX);
}

static int is_lag(const vp_friction *law, double lag) {
    return within(&lag, 1, -1e70 * law->v0, 1e70 * law->v0);
}

int vp_advance(const vp_friction *law, double *state, double lag, double new_lag, double duration) {
    volatile int limits = -1; /* so that it is computed before the traps return */
    fenv_t host;
    hold(&host);
    if (is_state(law, state) && is_lag(law, lag) && is_lag(law, new_lag) && within(&duration, 1, 0, DBL_MAX))
        limits = advance(law, state, lag, new_lag, duration);
    fesetenv(&host);
    return limits;
}

int vp_unpin(const vp_friction *law, double *state, double fraction) {
    fenv_t host;
    if (!is_state(law, state) || !within(&fraction, 1, 0, 1)) return -1;
    hold(&host);
    unpin(law, state, fraction);
    fesetenv(&host);
    return 0;
}

int vp_hvbk(const vp_friction *law, const double *state, double lag, double *b, double *b_prime) {
    static const volatile uint64_t quiet_nan = 0x7FF8000000000000u;
    uint64_t refused = quiet_nan;
    fenv_t host;
    hold(&host);
    int is_valid = is_state(law, state) && is_lag(law, lag);
    if (is_valid) hvbk(law, state, lag, b, b_prime);
    else memcpy(b, &refused, sizeof *b), memcpy(b_prime, &refused, sizeof *b);
    fesetenv(&host);
    return is_valid ? 0 : -1;
}
