/* Reads a law that `vortexpin law --memory` wrote, and carries its state. C99; link with -lm. MIT licence.
 * Lags are in cm/s and times in s. A state is VP_STATE doubles, one for each place that has its own lag. */
#ifndef VORTEXPIN_FRICTION_H
#define VORTEXPIN_FRICTION_H
#ifdef __cplusplus
extern "C" {
#endif

#define VP_STATE 32

typedef struct {
    int rows, columns, size;
    double drag, v0, t0, repins, lets_go, last_lag, local_below, independent_below;
    double first_state[VP_STATE], *table;
} vp_friction;

/* 0 on success, 1 if the file cannot be read, and 2 if it is not a whole law. */
int vp_read(const char *path, vp_friction *law);
void vp_free(vp_friction *law);

/* The functions below return -1, and leave the state, for what Python refuses: a number that is not finite,
 * a lag beyond 1e70 v0, a negative duration or entry of the state, or a fraction outside 0 to 1. */

/* A steady ramp or a hold, of any length. Returns 0, or the sum of the limits that it passes:
 * 1, a local law fails; 2, traps are rarer than vortices; 4, the lag changes too fast; 8, the data end. */
int vp_advance(const vp_friction *law, double *state, double lag, double new_lag, double duration);
int vp_unpin(const vp_friction *law, double *state, double fraction);
/* With -1, b and b_prime are NaN. */
int vp_hvbk(const vp_friction *law, const double *state, double lag, double *b, double *b_prime);

#ifdef __cplusplus
}
#endif
#endif
