// What the kernels share. Their capitalised constants come from the Python modules that compile them.

#define HELPER static __device__ __forceinline__
// Marks the loops that take the time. The tests keep them apart, to check that they use single precision.
#ifndef INNER_LOOP
#define INNER_LOOP HELPER
#endif

struct alignas(8) Pair { float x, y; };
struct alignas(16) Quad { float a, b, c, d; };

HELPER Pair operator+(Pair u, Pair v) { return {u.x + v.x, u.y + v.y}; }
HELPER Pair operator-(Pair u, Pair v) { return {u.x - v.x, u.y - v.y}; }
HELPER Pair operator*(Pair u, Pair v) { return {u.x * v.x, u.y * v.y}; }
HELPER Pair operator*(float s, Pair v) { return {s * v.x, s * v.y}; }
HELPER float dot(Pair u, Pair v) { return u.x * v.x + u.y * v.y; }
// The product of complex numbers. With u = (R, 1)/(1 + R²), it is the law of motion.
HELPER Pair turned(Pair u, Pair v) { return {u.x * v.x - u.y * v.y, u.x * v.y + u.y * v.x}; }

// The lag within a chunk: the parabola through its values at the start, the middle and the end.
struct Lag {
    float start, slope, bend;
    __device__ Lag(const double* v)
        : start(v[0]), slope(4 * v[1] - 3 * v[0] - v[2]), bend(2 * (v[0] - 2 * v[1] + v[2])) {}
    __device__ float at(float fraction) const { return start + fraction * (slope + fraction * bend); }
};

// Two random words for a key and a counter, as in core/vector/noise.py.
struct Words { unsigned a, b; };

HELPER Words threefry(Words key, Words counter) {
    const unsigned keys[3] = {key.a, key.b, key.a ^ key.b ^ 0x1BD11BDA};
    const int rotations[8] = {13, 15, 26, 6, 17, 29, 16, 24};
    unsigned a = key.a + counter.a, b = key.b + counter.b;
#pragma unroll
    for (int round = 0; round < 20; round++) {
        a += b;
        b = (b << rotations[round % 8] | b >> (32 - rotations[round % 8])) ^ a;
        const int added = round / 4 + 1;
        if (round % 4 == 3) a += keys[added % 3], b += keys[(added + 1) % 3] + added;
    }
    return {a, b};
}

// A bounded number with a normal deviate's first five moments.
HELPER float unit_variate(unsigned sixteen_bits) {
    const float u = (float(sixteen_bits) - 32767.5f) / 32768;
    return u * (float(LINEAR) + float(CUBIC) * u * u);
}
