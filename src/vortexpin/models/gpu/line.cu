// One block of threads carries one line through a slice of time, by the step of models/line/stepper.py.

struct Setting {  // as in line.py
    long long nodes, capacity, width, first_chunk, chunks, steps, key;
    double spacing, strength, skin;
    double side, height, steepness, jitter, vacancies, turn[4];  // of the nuclei
};

struct Filters { Pair taps[6][MOST_TAPS]; int widths[6]; };
enum { HALF, WHOLE, MIDDLE, END, FRESH_KICK, OLD_KICK };

// The nuclei, as in pinscapes/nuclei/. `gather` hands `found` the offset and the share of each one.
typedef unsigned long long Word;

HELPER Word draw(Word key, int number) {
    Word word = key + number * 0x9E3779B97F4A7C15;
    word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9;
    word = (word ^ word >> 27) * 0x94D049BB133111EB;
    return word ^ word >> 31;
}
HELPER Word place_key(Word key, long long i, long long j, long long k) {
    return draw(key + i * 0xD1B54A32D192ED03 + j * 0xABC98388FB8FAC03 + k * 0x8CB92BA72F3D8DD7, 0);
}
HELPER double fraction(Word word, int first, int bits) {
    return (double(word >> first & (1ull << bits) - 1) + 0.5) * (1.0 / (1ull << bits));
}

#if CRYSTAL
struct alignas(16) Nucleus { Pair at; float share; };
HELPER Nucleus nucleus_at(Pair at, float share) { return {at, share}; }

HELPER double deviate(Word word, int first) {
    const double u = 2 * fraction(word, first, 21) - 1;
    return u * (LINEAR + CUBIC * u * u);
}
HELPER float below(float height) {
    return 0.5f * erff(fminf(fmaxf(height, -DEPTH), DEPTH) * 0.70710678f) / erff(float(DEPTH) * 0.70710678f);
}

template <class Found>
HELPER void gather(const Setting& s, const double*, double x, double y, double radius, int node, Found found) {
    double p = s.turn[0], q = s.turn[1], r = s.turn[2], w = s.turn[3];
    if (p == 0 && q == 0 && r == 0 && w == 0) {
        const Word word = draw(place_key(s.key, floor(x / GRAIN), floor(y / GRAIN), 0), 2);
        const double first = sqrt(fraction(word, 0, 21)), second = sqrt(1 - fraction(word, 0, 21));
        sincospi(2 * fraction(word, 21, 21), &p, &q), sincospi(2 * fraction(word, 42, 21), &r, &w);
        p *= first, q *= first, r *= second, w *= second;
    }
    const double axes[3][3] = {{1 - 2 * (q * q + r * r), 2 * (p * q + r * w), 2 * (p * r - q * w)},
                               {2 * (p * q - r * w), 1 - 2 * (p * p + r * r), 2 * (q * r + p * w)},
                               {2 * (p * r + q * w), 2 * (q * r - p * w), 1 - 2 * (p * p + q * q)}};
    const double half = s.spacing / (2 * s.steepness), z = (2 * node + 1) * half, step = s.side / 2;
    const double stray = s.jitter * (LINEAR + CUBIC);
    const double wide = radius + sqrt(2.) * stray, tall = half + DEPTH + stray;
    long long first[3];
    int planes[3];
#pragma unroll
    for (int n = 0; n < 3; n++) {
        const double* a = axes[n];
        const double centre = a[0] * x + a[1] * y + a[2] * z;
        const double extent = wide * sqrt(a[0] * a[0] + a[1] * a[1]) + tall * fabs(a[2]);
        first[n] = ceil((centre - extent) / step), planes[n] = floor((centre + extent) / step) - first[n];
    }
    for (int a = 0; a <= planes[0]; a++)
        for (int b = (first[0] + a ^ first[1]) & 1; b <= planes[1]; b += 2)
            for (int c = (first[0] + a ^ first[2]) & 1; c <= planes[2]; c += 2) {
                const long long i = first[0] + a, j = first[1] + b, k = first[2] + c;
                const auto site = [&](int n) {
                    return step * (i * axes[0][n] + j * axes[1][n] + k * axes[2][n]);
                };
                double dx = site(0) - x, dy = site(1) - y, dz = site(2) - z;
                if (dx * dx + dy * dy > wide * wide || fabs(dz) > tall) continue;
                const Word key = place_key(s.key, i, j, k), word = draw(key, 1);
                dx += s.jitter * deviate(word, 0), dy += s.jitter * deviate(word, 21);
                dz += s.jitter * deviate(word, 42);
                const bool near = dx * dx + dy * dy < radius * radius && fabs(dz) < half + DEPTH;
                if (near && fraction(key, 12, 52) > s.vacancies)
                    found(dx, dy, below(half - dz) - below(-half - dz));
            }
}
#else
struct Nucleus { Pair at; static constexpr float share = 1; };
HELPER Nucleus nucleus_at(Pair at, float) { return {at}; }

template <class Found>
HELPER void gather(const Setting& s, const double* at_most, double x, double y, double radius, int node,
                   Found found) {
    const double low = node * s.spacing, high = (node + 1) * s.spacing, per_side = 1 / s.side;
    for (long long k = floor(low / s.height + 1e-9); k < ceil(high / s.height - 1e-9); k++)
        for (long long j = floor((y - radius) * per_side); j <= (y + radius) * per_side; j++)
            for (long long i = floor((x - radius) * per_side); i <= (x + radius) * per_side; i++) {
                const Word key = place_key(s.key, i, j, k);
                for (int number = 0; at_most[number] < fraction(key, 12, 52);) {
                    const Word word = draw(key, ++number);
                    const double dx = (i + fraction(word, 0, 22)) * s.side - x;
                    const double dy = (j + fraction(word, 22, 22)) * s.side - y;
                    const double z = (k + fraction(word, 44, 20)) * s.height;
                    if (dx * dx + dy * dy < radius * radius && z >= low && z < high) found(dx, dy, 1);
                }
            }
}
#endif

#define EACH_NODE for (int n = threadIdx.x; n < line.nodes; n += blockDim.x)

// A line's rows, as in models/line/stepper.py. Its lists are laid out slot by slot.
enum { MOVED, HALFWAY, FIRST_PUSH, SENT_A, SENT_B, SENT_C, FIRST_BEND, LIST_CENTRE, COUNT, ROWS };

struct Line {
    Pair* fields;
    Nucleus* lists;
    const Filters& filters;
    int nodes, width;
    float spring, strength;

    __device__ Pair& at(int row, int n) const { return fields[row * (nodes + 2 * MOST_TAPS) + MOST_TAPS + n]; }

    // Writes a node's value where its neighbours will read it, which may be beyond the periodic ends.
    __device__ void send(int row, int n, Pair value) const {
        for (int copy = n; copy >= -width; copy -= nodes) at(row, copy) = value;
        for (int copy = n + nodes; copy < nodes + width; copy += nodes) at(row, copy) = value;
    }

    __device__ Pair filtered(int which, int row, int n) const {
        const Pair* centre = &at(row, n);
        Pair sum = {};
        for (int k = 0; k < filters.widths[which]; k++)
            sum = sum + turned(filters.taps[which][k], centre[-k] + centre[k]);
        return sum;
    }

    __device__ Pair push(int n, Pair x, float lag) const {
        const Nucleus* nucleus = lists + n;
        Pair force = {};
#pragma unroll 4
        for (int left = at(COUNT, n).x; left > 0; left--, nucleus += nodes) {
            const Nucleus own = *nucleus;
            const Pair r = x - own.at;
            // The CPU's polynomial for a Gaussian, without its constant factor.
            const float t = fmaxf(float(REACH * REACH) - r.x * r.x - r.y * r.y, 0);
            const float root = ((t + float(FACTOR_A)) * t + float(FACTOR_B)) * t *
                               ((t + float(FACTOR_C)) * t + float(FACTOR_D));
            force = force + own.share * (root * root) * (root * root) * r;
        }
        return Pair{lag, 0} + strength * force;
    }
};

// Returns the sum of this thread's nodes' displacements along e1.
INNER_LOOP float step_line(const Line& line, float start, float middle, float end, Words key, Words counter) {
    const bool is_warm = line.filters.widths[FRESH_KICK] > 0;
    EACH_NODE {
        const Pair x = line.at(MOVED, n), first = line.at(FIRST_PUSH, n) = line.push(n, x, start);
        const Pair bend = (line.at(MOVED, n - 1) - x) + (line.at(MOVED, n + 1) - x);
        line.send(SENT_A, n, first + line.at(FIRST_BEND, n) + line.spring * bend);
        if (!is_warm) continue;
        const Words bits = threefry({key.a + n, key.b}, counter);
        line.send(SENT_B, n, {unit_variate(bits.a >> 16), unit_variate(bits.b >> 16)});
        line.send(SENT_C, n, {unit_variate(bits.a & 0xFFFF), unit_variate(bits.b & 0xFFFF)});
    }
    __syncthreads();
    EACH_NODE {
        const Pair x = line.at(MOVED, n);
        const Pair kick = line.filtered(OLD_KICK, SENT_B, n) + line.filtered(FRESH_KICK, SENT_C, n);
        line.at(HALFWAY, n) = x + line.filtered(HALF, SENT_A, n) + line.filtered(FRESH_KICK, SENT_B, n);
        line.at(MOVED, n) = x + line.filtered(WHOLE, SENT_A, n) + kick;
    }
    __syncthreads();
    const auto change = [&](int n, Pair x, float lag) { return line.push(n, x, lag) - line.at(FIRST_PUSH, n); };
    EACH_NODE line.send(SENT_B, n, change(n, line.at(HALFWAY, n), middle));
    __syncthreads();
    EACH_NODE line.send(SENT_A, n, 2 * change(n, line.at(HALFWAY, n) + line.filtered(HALF, SENT_B, n), middle));
    __syncthreads();
    EACH_NODE {
        line.send(SENT_C, n, change(n, line.at(MOVED, n) + line.filtered(HALF, SENT_A, n), end));
        line.send(SENT_B, n, line.at(SENT_B, n) + 0.5f * line.at(SENT_A, n));
    }
    __syncthreads();
    float along = 0;
    EACH_NODE {
        const Pair x = line.at(MOVED, n) + line.filtered(MIDDLE, SENT_B, n) + line.filtered(END, SENT_C, n);
        line.send(MOVED, n, x), along += x.x;
    }
    return along;
}

// `state` holds each line's record from models/line/engine.py: its shape, e1, energy, noise key and slot.
// Each thread adds its nodes' share of the lag's work to `work`. A list that does not fit sets `overflow`.
extern "C" __global__ void __launch_bounds__(MOST_THREADS, 1) advance_slice(
    const __grid_constant__ Setting s, const __grid_constant__ Filters filters, double* state,
    const double* lags, const double* at_most, Pair* fields, Nucleus* lists, double* work, int* overflow
) {
    double* shape = state + blockIdx.x * (2 * s.nodes + 5);
    const double e1_x = shape[2 * s.nodes], e1_y = shape[2 * s.nodes + 1];
    const Words key = *(Words*)(shape + 2 * s.nodes + 3);
    const Line line = {
        fields + blockIdx.x * ROWS * (s.nodes + 2 * MOST_TAPS), lists + blockIdx.x * s.capacity * s.nodes,
        filters, int(s.nodes), int(s.width), float(1 / (s.spacing * s.spacing)), float(s.strength * HEIGHT / s.spacing),
    };
    const auto in_frame = [&](double x, double y) {
        return Pair{float(x * e1_x + y * e1_y), float(y * e1_x - x * e1_y)};
    };
    const auto place = [&](int n, double& x, double& y) {
        const Pair moved = line.at(MOVED, n);
        x = shape[2 * n] + (moved.x * e1_x - moved.y * e1_y);
        y = shape[2 * n + 1] + (moved.x * e1_y + moved.y * e1_x);
    };
    for (long long chunk = s.first_chunk; chunk < s.first_chunk + s.chunks; chunk++, lags += 2) {
        EACH_NODE {
            const double *own = shape + 2 * n, *below = shape + 2 * (n ? n - 1 : line.nodes - 1);
            const double* above = shape + 2 * ((n + 1) % line.nodes);
            const Pair bend =
                in_frame(below[0] - own[0] + (above[0] - own[0]), below[1] - own[1] + (above[1] - own[1]));
            line.at(FIRST_BEND, n) = line.spring * bend, line.send(MOVED, n, {});
        }
        const Lag lag(lags);
        float along = 0;
        for (int number = 0; number < s.steps; number++) {
            bool is_stale = number == 0;
            if (number) EACH_NODE {
                const Pair strayed = line.at(MOVED, n) - line.at(LIST_CENTRE, n);
                is_stale |= dot(strayed, strayed) > float(s.skin * s.skin);
            }
            // Threads run in lockstep, so all lists cost no more than one.
            if (__syncthreads_or(is_stale)) EACH_NODE {
                const Pair centre = line.at(LIST_CENTRE, n) = line.at(MOVED, n);
                double x, y;
                int count = 0;
                place(n, x, y);
                if (fabs(x) + fabs(y) < 1e15)  // or the motion has blown up, and the host will say so
                    gather(s, at_most, x, y, REACH + s.skin, n, [&](double dx, double dy, float share) {
                        if (count == s.capacity) *overflow = 1;
                        else line.lists[count++ * s.nodes + n] = nucleus_at(centre + in_frame(dx, dy), share);
                    });
                line.at(COUNT, n).x = count;
            }
            const float part = 1.f / s.steps, middle = lag.at((number + 0.5f) * part), before = along;
            const Words counter = {unsigned(chunk), unsigned(number + (chunk >> 32 << 16))};
            along = step_line(line, lag.at(number * part), middle, lag.at((number + 1) * part), key, counter);
            work[blockIdx.x * MOST_THREADS + threadIdx.x] += middle * (double(along) - before);
        }
        EACH_NODE place(n, shape[2 * n], shape[2 * n + 1]);
        __syncthreads();
    }
}
