// What a C++ compiler lacks to build the kernels' own source, and a launcher that runs their blocks in turn.
#include <math.h>
#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <thread>
#include <utility>
#include <vector>

#define __device__
#define __global__
#define __forceinline__ inline
#define __grid_constant__
#define __launch_bounds__(...)
using std::max;
using std::min;

struct Index { unsigned x; };
struct Block { pthread_barrier_t barrier; std::atomic<int> votes{0}; };
static thread_local Index threadIdx, blockIdx, blockDim;
static thread_local Block* block;

static void __syncthreads() { if (block) pthread_barrier_wait(&block->barrier); }
static int __syncthreads_or(int vote) {
    if (!block) return vote;
    block->votes |= vote, __syncthreads();
    const int any = block->votes;
    __syncthreads(), block->votes = 0, __syncthreads();
    return any;
}
static void sincospi(double turn, double* s, double* c) { *s = sin(M_PI * turn), *c = cos(M_PI * turn); }

// A block's threads run one after another, or side by side if they must meet at barriers.
template <class... Types, size_t... n>
int launch_kernel(void (*kernel)(Types...), std::index_sequence<n...>, int blocks, unsigned threads,
                  bool side_by_side, void** values, const int* sizes) {
    if (((sizeof(Types) != sizes[n]) || ...) || sizes[sizeof...(n)] != 0) return 1;
    for (unsigned b = 0; b < blocks; b++) {
        Block shared;
        pthread_barrier_init(&shared.barrier, nullptr, threads);
        const auto run = [&](unsigned t) {
            threadIdx = {t}, blockIdx = {b}, blockDim = {threads}, block = side_by_side ? &shared : nullptr;
            kernel(*static_cast<Types*>(values[n])...);
        };
        std::vector<std::thread> running;
        for (unsigned t = 0; t < threads; t++) side_by_side ? void(running.emplace_back(run, t)) : run(t);
        for (auto& thread : running) thread.join();
    }
    return 0;
}

template <class... Types, class... Rest>
int launch_kernel(void (*kernel)(Types...), int blocks, Rest... rest) {
    return launch_kernel(kernel, std::index_sequence_for<Types...>{}, blocks, rest...);
}

#define LAUNCHER \
    extern "C" int launch(int blocks, unsigned threads, bool side_by_side, void** values, const int* sizes) { \
        return launch_kernel(advance_slice, blocks, threads, side_by_side, values, sizes); \
    }
