// One thread carries one rigid vortex through a slice of time, by the steps of models/rigid/.
// Lengths are in cells of the spline, and times in steps.

struct Vortex {  // models/rigid/engine.py
    double x, y, e1_x, e1_y, start_x, start_y, start_potential, speed_squared, work, last_move;
    Words key;
    long long slot;
};

struct Setting {  // as in rigid.py
    long long vortices, first_chunk, chunks, steps;
    double dx, dy, unit, drag, step, kick, trust, reach, forecast[4];
};

struct Layer { int columns, rows; unsigned first; };
struct Derivatives { Pair slope, along_x, along_y; };  // the gradient, and the Hessian's columns

HELPER Quad weights(float t) {
    const float s = 1 - t;
    return {s * s * s, t * t * (3 * t - 6) + 4, s * s * (3 * s - 6) + 4, t * t * t};
}
HELPER Quad slopes(float t) { return {(t - 1) * (1 - t), t * (3 * t - 4), (1 - t) * (1 + 3 * t), t * t}; }
HELPER Quad curvatures(float t) { return {1 - t, 3 * t - 2, 1 - 3 * t, t}; }
HELPER float dot(Quad u, Quad v) { return (u.a * v.a + u.b * v.b) + (u.c * v.c + u.d * v.d); }
HELPER Quad along(const Quad* rows, Quad w) {
    return {dot(rows[0], w), dot(rows[1], w), dot(rows[2], w), dot(rows[3], w)};
}
HELPER Pair clipped(Pair v, Pair limit) {
    return {fminf(fmaxf(v.x, -limit.x), limit.x), fminf(fmaxf(v.y, -limit.y), limit.y)};
}
// No step is longer than a layer. If the motion has blown up, the last bound keeps the read within the table.
HELPER unsigned wrapped(unsigned cell, unsigned size) {
    return min(min(cell, size - 1), min(cell + size, cell - size));
}

// A position: its cell in each layer, its offset within the cell, and the cells that it has crossed.
struct Place {
    const Quad* __restrict__ table;
    Layer layers[LAYERS];
    unsigned column[LAYERS], row[LAYERS];
    Pair offset;
    int crossed_x, crossed_y;

    __device__ __forceinline__ Place moved(Pair by) const {
        Place next = *this;
        const Pair to = offset + by, cells = {floorf(to.x), floorf(to.y)};
#pragma unroll
        for (int n = 0; n < LAYERS; n++) {
            next.column[n] = wrapped(column[n] + int(cells.x), layers[n].columns);
            next.row[n] = wrapped(row[n] + int(cells.y), layers[n].rows);
        }
        next.offset = to - cells, next.crossed_x += int(cells.x), next.crossed_y += int(cells.y);
        return next;
    }

    __device__ __forceinline__ Derivatives derivatives() const {
        Quad rows[4];
#pragma unroll
        for (int n = 0; n < LAYERS; n++) {
            const Quad* stencil = table + (layers[n].first + column[n] * (layers[n].rows + 3) + row[n]);
#pragma unroll
            for (int j = 0; j < 4; j++) {
                const Quad q = stencil[j];
                rows[j] = n ? Quad{rows[j].a + q.a, rows[j].b + q.b, rows[j].c + q.c, rows[j].d + q.d} : q;
            }
        }
        const Quad value = along(rows, weights(offset.x)), slope = along(rows, slopes(offset.x));
        const Quad w = weights(offset.y), d = slopes(offset.y);
        const float xx = dot(w, along(rows, curvatures(offset.x))) * (1 / 6.f), xy = dot(d, slope) * 0.25f;
        const float yy = dot(curvatures(offset.y), value) * (1 / 6.f);
        return {(1 / 12.f) * Pair{dot(w, slope), dot(d, value)}, {xx, xy}, {xy, yy}};
    }
};

struct Matrix {
    Pair first, second;  // its columns
    __device__ Pair operator()(Pair v) const { return v.x * first + v.y * second; }
};

struct Motion {
    Matrix mobility;  // turns the spline's gradient into a velocity
    Pair free;  // the velocity of a free vortex at a lag of 1
    Pair cell;  // in units of its width
    Pair kick, trust, reach;
    Quad forecast;
    int steps;
};

// The cold step of models/rigid/scheme.py. Both steppers return the integral of the squared speed.
INNER_LOOP float step_cold(Place& place, const Motion& m, Lag lag) {
    const float part = 1.f / m.steps;
    Pair known = {}, past_w = {}, past_g = {};
    float squares = 0;
    for (int n = 0; n <= m.steps; n++) {
        // The first pass only reads w and g where the vortex is. The last leaves it where it is.
        const bool first = n == 0, last = n == m.steps;
        const Quad forecast = first ? Quad{1, 0.5f, 0, 0} : last ? Quad{} : m.forecast;
        const Derivatives phi = place.derivatives();
        const Matrix J = {m.mobility(phi.along_x), m.mobility(phi.along_y)};
        Pair w = m.mobility(phi.slope) + lag.at(n * part) * m.free;
        Pair g = (lag.slope + 2 * n * part * lag.bend) * part * m.free;
        const Pair b = known + 0.5f * w - (1 / 12.f) * (g + J(w));
        // By Cayley and Hamilton, 1 - J/2 + J²/12 is alpha + beta J.
        const float alpha = 1 - (J.first.x * J.second.y - J.second.x * J.first.y) * (1 / 12.f);
        const float beta = (J.first.x + J.second.y) * (1 / 12.f) - 0.5f;
        const Pair p = Pair{alpha, 0} + beta * J.first, q = Pair{0, alpha} + beta * J.second;
        const float inverse = first ? 0 : 1 / (p.x * q.y - q.x * p.y);
        const Pair d = inverse * Pair{q.y * b.x - q.x * b.y, p.x * b.y - p.y * b.x};
        w = w + J(clipped(d, m.trust));
        g = g + J(w);
        const Pair ahead = forecast.a * w + forecast.b * g + forecast.c * past_w + forecast.d * past_g;
        const Pair by = clipped(d + ahead, m.reach);
        place = place.moved(by);
        known = d - by + 0.5f * w + (1 / 12.f) * g, past_w = w, past_g = g;
        // The trapezoid rule, with Euler and Maclaurin's correction at its ends.
        squares += dot(m.cell * w, m.cell * (first || last ? 0.5f * w + (first ? 1 : -1) / 6.f * g : w));
    }
    return squares;
}

// RK4 with the thermal kicks of models/rigid/thermal_stepper.py.
INNER_LOOP float step_hot(Place& place, const Motion& m, Lag lag, Words key, long long chunk) {
    const float part = 1.f / m.steps;
    float squares = 0;
    for (int n = 0; n < m.steps; n++) {
        const Words bits = threefry(key, {unsigned(chunk), unsigned(n + (chunk >> 32 << 16))});
        const Pair end = m.kick * Pair{unit_variate(bits.a >> 16), unit_variate(bits.b >> 16)};
        const Pair bridge = m.kick * Pair{unit_variate(bits.a & 0xFFFF), unit_variate(bits.b & 0xFFFF)};
        const auto velocity = [&](const Place& at, float time, float weight) {
            const Pair u = m.mobility(at.derivatives().slope) + lag.at((n + time) * part) * m.free;
            squares += weight * dot(m.cell * u, m.cell * u);
            return u;
        };
        const Pair k1 = velocity(place, 0, 1);
        const Pair k2 = velocity(place.moved(0.5f * (k1 + end) + float(FIRST_BRIDGE) * bridge), 0.5f, 2);
        const Pair k3 = velocity(place.moved(0.5f * (k2 + end) + float(SECOND_BRIDGE) * bridge), 0.5f, 2);
        const Pair k4 = velocity(place.moved(k3 + end), 1, 1);
        place = place.moved(end + (1 / 6.f) * (k1 + 2 * (k2 + k3) + k4));
    }
    return squares / 6;
}

extern "C" __global__ void advance_slice(
    Setting s, Vortex* vortices, const double* lags, const Quad* table, const Layer* layers
) {
    const long long index = blockIdx.x * (long long)blockDim.x + threadIdx.x;
    if (index >= s.vortices) return;
    Vortex& vortex = vortices[index];
    const auto in_cells = [&](double x, double y) { return Pair{float(x / s.dx), float(y / s.dy)}; };
    const double across = s.step / (1 + s.drag * s.drag), along = s.drag * across;
    const auto drift = [&](double x, double y) {
        return in_cells(along * x - across * y, along * y + across * x);
    };
    const Motion motion = {
        {drift(-s.unit / s.dx, 0), drift(0, -s.unit / s.dy)}, drift(vortex.e1_x, vortex.e1_y),
        {1, float(s.dy / s.dx)},
        in_cells(s.kick, s.kick), in_cells(s.trust, s.trust), in_cells(s.reach, s.reach),
        {float(s.forecast[0]), float(s.forecast[1]), float(s.forecast[2]), float(s.forecast[3])}, int(s.steps),
    };
    const double column = floor(vortex.x / s.dx), row = floor(vortex.y / s.dy);
    Place place;
    place.table = table, place.crossed_x = place.crossed_y = 0;
    place.offset = {float(vortex.x / s.dx - column), float(vortex.y / s.dy - row)};
#pragma unroll
    for (int n = 0; n < LAYERS; n++) {
        const Layer layer = place.layers[n] = layers[n];
        place.column[n] = wrapped((long long)column % layer.columns, layer.columns);
        place.row[n] = wrapped((long long)row % layer.rows, layer.rows);
    }
    for (int chunk = 0; chunk < s.chunks; chunk++) {
        const Lag lag(lags + 2 * chunk);
        const float squares =
            HOT ? step_hot(place, motion, lag, vortex.key, s.first_chunk + chunk)
                : step_cold(place, motion, lag);
        const double x = (column + place.crossed_x + place.offset.x) * s.dx;
        const double y = (row + place.crossed_y + place.offset.y) * s.dy;
        vortex.speed_squared += squares * (s.dx * s.dx / s.step);
        vortex.work += lags[2 * chunk + 1] * ((x - vortex.x) * vortex.e1_x + (y - vortex.y) * vortex.e1_y);
        vortex.x = x, vortex.y = y;
    }
}
