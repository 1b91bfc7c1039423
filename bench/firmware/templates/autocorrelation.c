/* A Mahony filter finds the vertical. In each window, the highest autocorrelation of the vertical
 * acceleration gives the cadence, and the steps are the peaks in a band round that cadence.
 * The gyroscope is optional. Give it with every sample or with none.
 */
#include <math.h>
#include <stdint.h>

#include "counter.h"

/* What depends on the lag: the band-pass, and the fewest samples between two steps. */
typedef struct {
    float b0, a1, a2;
    int32_t spacing;
} Beat;

/* GENERATED */

/* The filter starts from the mean of the first window, so that window is held back, in 16 bits. */
#define HELD_PER_G 2048.0f
#define HELD_PER_DPS 16.0f
#define RADIANS_PER_DEGREE 0.017453292519943295f

static struct {
    /* The values of the first window overwrite only samples that have been used. */
    union {
        int16_t held[WINDOW][6];
        float vertical_g[WINDOW];
    } window;
    int filled;
    bool is_levelled;
    float total_g[3];
    float w, x, y, z, integral[3];
    float earlier, middle;     /* the last two filtered values */
    bool is_waiting;           /* whether a peak waits to see if a higher one follows */
    float height;              /* of that peak */
    int32_t waited, spacing;   /* in samples */
} state;

/* The attitude */

static void set_attitude(float w, float x, float y, float z) {
    float scale = 1 / sqrtf(w * w + x * x + y * y + z * z);
    state.w = w * scale, state.x = x * scale, state.y = y * scale, state.z = z * scale;
}

/* Turn the shortest way from this direction to straight up. */
static void level(const float up[3]) {
    float sideways = up[0] * up[0] + up[1] * up[1], norm = sqrtf(sideways + up[2] * up[2]);
    if (sideways < 1e-12f)
        set_attitude(up[2] >= 0, 0, -(float)(up[2] < 0), 0);
    else
        set_attitude(up[2] >= 0 ? norm + up[2] : sideways / (norm - up[2]), up[1], -up[0], 0);
}

/* One step of the filter. Returns the vertical acceleration without gravity. */
static float track(const float acc_g[3], const float gyro_dps[3]) {
    float w = state.w, x = state.x, y = state.y, z = state.z;
    float up[3] = {2 * (x * z - w * y), 2 * (y * z + w * x), w * w - x * x - y * y + z * z};
    float norm_g = sqrtf(acc_g[0] * acc_g[0] + acc_g[1] * acc_g[1] + acc_g[2] * acc_g[2]);
    float weight = norm_g > 0 ? expf(-TRUST_FALLOFF_PER_G * fabsf(norm_g - 1)) / norm_g : 0;
    float error[3] = {
        weight * (acc_g[1] * up[2] - acc_g[2] * up[1]),
        weight * (acc_g[2] * up[0] - acc_g[0] * up[2]),
        weight * (acc_g[0] * up[1] - acc_g[1] * up[0]),
    };
    float turn[3];
    for (int axis = 0; axis < 3; axis++) {
        float measured = gyro_dps ? RADIANS_PER_DEGREE * gyro_dps[axis] : 0;
        turn[axis] = (PROPORTIONAL_GAIN * error[axis] + state.integral[axis] + measured) * (0.5f / RATE_HZ);
        state.integral[axis] += INTEGRAL_GAIN / RATE_HZ * error[axis];
    }
    set_attitude(w - (x * turn[0] + y * turn[1] + z * turn[2]), x + (w * turn[0] + y * turn[2] - z * turn[1]),
                 y + (w * turn[1] + z * turn[0] - x * turn[2]), z + (w * turn[2] + x * turn[1] - y * turn[0]));
    return acc_g[0] * up[0] + acc_g[1] * up[1] + acc_g[2] * up[2] - 1;
}

static int16_t in_16_bits(float value) {
    return (int16_t)(value > 32767 ? 32767 : value < -32767 ? -32767 : value + (value < 0 ? -0.5f : 0.5f));
}

static void hold(const float acc_g[3], const float gyro_dps[3]) {
    for (int axis = 0; axis < 3; axis++) {
        state.total_g[axis] += acc_g[axis];
        state.window.held[state.filled][axis] = in_16_bits(HELD_PER_G * acc_g[axis]);
        state.window.held[state.filled][3 + axis] = gyro_dps ? in_16_bits(HELD_PER_DPS * gyro_dps[axis]) : 0;
    }
}

static void track_held(void) {
    level(state.total_g);
    state.is_levelled = true;
    for (int i = 0; i < state.filled; i++) {
        float acc_g[3], gyro_dps[3];
        for (int axis = 0; axis < 3; axis++) {
            acc_g[axis] = state.window.held[i][axis] / HELD_PER_G;
            gyro_dps[axis] = state.window.held[i][3 + axis] / HELD_PER_DPS;
        }
        state.window.vertical_g[i] = track(acc_g, gyro_dps);
    }
}

/* The beat */

static float correlation(const float *values, int length, float mean, int lag) {
    float sum = 0;
    for (int i = lag; i < length; i++) sum += (values[i] - mean) * (values[i - lag] - mean);
    return sum;
}

/* NULL if the window is too faint or too irregular to count. */
static const Beat *find_beat(const float *values_g, int length) {
    float mean_g = 0, highest = 0;
    for (int i = 0; i < length; i++) mean_g += values_g[i];
    mean_g /= (float)length;
    float energy = correlation(values_g, length, mean_g, 0);
    if (energy <= STILL_ENERGY_G2 || sqrtf(energy / (float)length) < MIN_RMS_G) return NULL;

    const Beat *beat = NULL;
    for (int lag = SHORTEST_LAG; lag <= LONGEST_LAG; lag++) {
        float sum = correlation(values_g, length, mean_g, lag);
        if (sum > highest) highest = sum, beat = &BEATS[lag - SHORTEST_LAG];
    }
    return highest / energy >= MIN_PEAKINESS ? beat : NULL;
}

/* The steps */

static void report_peak(int32_t age_samples) {
    state.is_waiting = false;
    counter_on_step((float)age_samples / RATE_HZ);
}

/* Positive maxima are steps. Of two that are too close, the higher stays. */
static void pick_peak(float value, int32_t spacing, int age_samples) {
    if (state.is_waiting && ++state.waited >= state.spacing) report_peak(age_samples + 1 + state.waited);
    bool is_peak = state.middle > 0 && state.earlier < state.middle && state.middle >= value;
    if (is_peak && (!state.is_waiting || state.middle > state.height))
        state.is_waiting = true, state.height = state.middle, state.waited = 0, state.spacing = spacing;
    state.earlier = state.middle, state.middle = value;
}

/* Filter the window from rest, and look for peaks among its last `fresh` values. */
static void count_window(int length, int fresh) {
    static const Beat SILENCE = {0, 0, 0, 1};
    const float *values_g = state.window.vertical_g;
    const Beat *beat = find_beat(values_g, length);
    if (!beat) beat = &SILENCE;
    float first_delay = 0, second_delay = 0;
    for (int i = 0; i < length; i++) {
        float scaled = beat->b0 * values_g[i], output = scaled + first_delay;
        first_delay = second_delay - beat->a1 * output;
        second_delay = -scaled - beat->a2 * output;
        if (i >= length - fresh) pick_peak(output, beat->spacing, length - 1 - i);
    }
}

static void reverse(float *values, int length) {
    for (int i = 0; i < length / 2; i++) {
        float first = values[i];
        values[i] = values[length - 1 - i], values[length - 1 - i] = first;
    }
}

/* The contract */

void counter_start(void) {
    for (int axis = 0; axis < 3; axis++) state.total_g[axis] = state.integral[axis] = 0;
    state.filled = 0;
    state.is_levelled = state.is_waiting = false;
    state.earlier = state.middle = INFINITY;
}

void counter_push(const float acc_g[3], const float gyro_dps[3]) {
    if (state.is_levelled)
        state.window.vertical_g[state.filled] = track(acc_g, gyro_dps);
    else
        hold(acc_g, gyro_dps);
    if (++state.filled < WINDOW) return;
    if (!state.is_levelled) track_held();
    count_window(WINDOW, WINDOW);
    state.filled = 0;
}

void counter_finish(void) {
    if (state.filled && !state.is_levelled) {
        track_held();
        count_window(state.filled, state.filled);
    } else if (state.filled) {
        /* The last window ends with the signal, so the newest values move behind the older ones. */
        reverse(state.window.vertical_g, state.filled);
        reverse(state.window.vertical_g + state.filled, WINDOW - state.filled);
        reverse(state.window.vertical_g, WINDOW);
        count_window(WINDOW, state.filled);
    }
    if (state.is_waiting) report_peak(1 + state.waited);
}
