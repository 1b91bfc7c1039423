/* A step counter as firmware has it: integers, fixed memory, one sample at a time. It is not tuned.
 *
 *     stepbench run --algorithm counter.c
 *     stepbench cost counter.c
 *
 * stepbench supplies counter.h.
 */
#include <stdint.h>

#include "counter.h"

#ifndef THRESHOLD_MG
#define THRESHOLD_MG 50
#endif

enum {
    MIN_INTERVAL_SAMPLES = 7,
    FAST_SAMPLES = 2,  /* smooths noise */
    SLOW_SAMPLES = 16, /* follows gravity */
};

const CounterInfo counter_info = {.rate_hz = 25, .delay_s = 0, .name = "example"};

static struct {
    int32_t fast_sum, slow_sum; /* exponential means, each times its number of samples */
    int32_t rest_samples;       /* until the next step may come */
    bool started, armed;
} state;

/* What a 16-bit sensor with 1000 counts per g would give. */
static int16_t in_mg(float g) {
    return (int16_t)(g > 32 ? 32000 : g < -32 ? -32000 : 1000 * g);
}

static int32_t square_root(uint32_t square) {
    uint32_t root = 0;
    for (uint32_t bit = 1u << 15; bit > 0; bit >>= 1)
        if ((root + bit) * (root + bit) <= square) root += bit;
    return (int32_t)root;
}

void counter_start(void) {
    state.rest_samples = 0;
    state.started = state.armed = false;
}

/* A step is a rise above the threshold that follows a dip below the mean. */
void counter_push(const float acc_g[3], const float gyro_dps[3]) {
    (void)gyro_dps;
    uint32_t square = 0;
    for (int axis = 0; axis < 3; axis++) square += (uint32_t)(in_mg(acc_g[axis]) * in_mg(acc_g[axis]));
    int32_t magnitude_mg = square_root(square);
    if (!state.started) {
        state.fast_sum = magnitude_mg * FAST_SAMPLES;
        state.slow_sum = magnitude_mg * SLOW_SAMPLES;
        state.started = true;
    }
    state.fast_sum += magnitude_mg - state.fast_sum / FAST_SAMPLES;
    state.slow_sum += magnitude_mg - state.slow_sum / SLOW_SAMPLES;
    int32_t motion_mg = state.fast_sum / FAST_SAMPLES - state.slow_sum / SLOW_SAMPLES;

    if (state.rest_samples > 0) state.rest_samples--;
    if (motion_mg < 0) state.armed = true;
    if (state.armed && state.rest_samples == 0 && motion_mg > THRESHOLD_MG) {
        state.armed = false;
        state.rest_samples = MIN_INTERVAL_SAMPLES;
        counter_on_step(0);
    }
}

void counter_finish(void) {}
