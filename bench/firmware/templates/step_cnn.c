/* Features that barely depend on the sensor's orientation go through a convolutional network with 8-bit
 * weights. It gives the gait, the cadence and the phase, and a step falls where the phase passes zero.
 * Samples are numbered in 32 bits, so call counter_start again within four years.
 */
#include <math.h>
#include <stdint.h>

#include "counter.h"

/* Output n takes its tap k from input n * stride - before + k * dilation. */
typedef struct {
    int16_t inputs, outputs, taps, stride, dilation, before, after, is_residual;
    int16_t history;      /* where its latest inputs start in state.history */
    const int8_t *kernel; /* [taps][inputs][outputs] */
    const float *scales, *biases;
} Layer;

/* GENERATED */

#define LENGTH(array) ((int)(sizeof(array) / sizeof *(array)))
#define TURN 6.283185307179586f

#define SLOW_BEFORE (LENGTH(BLOCK_SMOOTHING) / 2)
#define SLOW_AFTER (LENGTH(BLOCK_SMOOTHING) - 1 - SLOW_BEFORE)
#define KEPT_BLOCKS (FEATURE_BLOCKS_AFTER + 2)
#define LAGS (BANDS * LAGS_PER_BAND)
#define RHYTHM_BLOCKS (RHYTHM_BEFORE + 1 + RHYTHM_AFTER)
#define KEPT_CHANGES (SHORTEST_LAG + LAGS)
#define PHASE_REACH (LENGTH(PHASE_SMOOTHING) / 2)
#define KEPT_FRAMES LENGTH(PHASE_SMOOTHING)
#define KEPT_GAITS (MEMORY_FRAMES + PHASE_REACH)

/* The values that are kept for each block, in the order in which they become known. */
enum {
    MEAN_ACC = 0, MEAN_MAGNITUDE = 3, MEAN_SPREAD, MEAN_CHANGE_POWER = MEAN_SPREAD + 9,
    GRAVITY, UP = GRAVITY + 3, MAIN_AXIS = UP + 3, STEADY_MAGNITUDE = MAIN_AXIS + 3, PER_CHANGE_LEVEL,
    MEAN_POWER, MEAN_MAGNITUDE_POWER, MEAN_CUED,
    PER_LEVEL = MEAN_CUED + 9, PER_MAGNITUDE_LEVEL, DIRECTIONS,
    /* The last features of the network. */
    LOG_MAGNITUDE_LEVEL = DIRECTIONS + 9, LOG_LEVEL, GRAVITY_SIZE, RHYTHM,
    BLOCK_VALUES = RHYTHM + BANDS
};

typedef struct {
    float motion_g[3], horizontal_g[3], change_g[3], vertical_g, magnitude_g;
} Motion;

typedef struct {
    float presence; /* the gait, lowered where the cadence is slow */
    float advance;  /* cycles in this frame */
    float cycles;   /* the sum of the advances, modulo 1 */
    float lead[2];  /* the phase, turned back by that sum */
    bool has_gravity;
} Frame;

/* Each array is a ring: item n is at n modulo its length. */
static struct {
    int32_t samples, blocks;
    float acc_g[KEPT_BLOCKS * BLOCK][3];
    float slow[KEPT_BLOCKS][BLOCK_VALUES];
    bool is_lively[KEPT_FLAGS], has_gravity[KEPT_FLAGS];
    float changes[KEPT_CHANGES][3];
    float products[RHYTHM_BLOCKS][LAGS];

    int32_t received[LENGTH(LAYERS) + 1]; /* by each layer, and last by the decoder */
    float history[HISTORY_FLOATS];

    Frame frames[KEPT_FRAMES];
    float gaits[KEPT_GAITS];
    float cycles[HOLD_FRAMES]; /* no ring: the latest smoothed phases, newest first */
    float margin;              /* of the latest frame, over the threshold */
} state;

static float dot(const float a[3], const float b[3]) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

static float clipped(float value) { return value < 0 ? 0 : value > 1 ? 1 : value; }

/* 1 up to `low`, 0 from `high`, and a straight line between. */
static float shortfall(float value, float low, float high) { return clipped((high - value) / (high - low)); }

static int32_t within(int32_t index, int32_t count) {
    return index < 0 ? 0 : index < count ? index : count - 1;
}

/* The decoder */

#define FRAMES (state.received[LENGTH(LAYERS)])

static const Frame *frame_at(int32_t frame) { return &state.frames[within(frame, FRAMES) % KEPT_FRAMES]; }

static float margin_of(int32_t frame) {
    float present = 0, past = 0, phase_length = 0;
    for (int k = 0; k < LENGTH(EVIDENCE_SMOOTHING); k++)
        present += EVIDENCE_SMOOTHING[k] * frame_at(frame + k - LENGTH(EVIDENCE_SMOOTHING) / 2)->presence;
    for (int32_t k = frame; k >= 0 && k > frame - MEMORY_FRAMES; k--) past += state.gaits[k % KEPT_GAITS];
    for (int k = -FAINT_FRAMES / 2; k <= FAINT_FRAMES / 2; k++) {
        const float *lead = frame_at(frame + k)->lead;
        phase_length += sqrtf(lead[0] * lead[0] + lead[1] * lead[1]) / FAINT_FRAMES;
    }
    if (frame_at(frame)->has_gravity) present -= FAINT_PENALTY * shortfall(phase_length, FAINT_PHASE, FAINT_UP_TO);
    return present + MEMORY_BONUS * past / MEMORY_FRAMES - THRESHOLD;
}

/* In cycles, and known only modulo 1. */
static float smoothed_phase(int32_t frame) {
    float x = 0, y = 0;
    for (int k = 0; k < KEPT_FRAMES; k++) {
        int32_t other = frame + k - PHASE_REACH;
        if (other < 0 || other >= FRAMES) continue;
        x += PHASE_SMOOTHING[k] * frame_at(other)->lead[0];
        y += PHASE_SMOOTHING[k] * frame_at(other)->lead[1];
    }
    return frame_at(frame)->cycles + atan2f(y, x) / TURN;
}

/* Report the whole cycles that the phase passes on its way from the frame before to this one. */
static void move_phase(int32_t frame, float cycles, float margin) {
    float reached = state.cycles[0];
    for (int k = 1; k < HOLD_FRAMES; k++)
        if (state.cycles[k] > reached) reached = state.cycles[k];
    for (float zero = floorf(reached) + 1; zero <= cycles; zero++) {
        float share = (zero - state.cycles[0]) / (cycles - state.cycles[0]);
        float offset = (share - 1) * SAMPLES_PER_FRAME + (SAMPLES_PER_FRAME - 1) / 2.0f;
        float age = (float)(state.samples - 1 - frame * SAMPLES_PER_FRAME) - offset;
        bool is_inside = (frame > 0 || offset >= 0) && age > -1;
        if (is_inside && state.margin + share * (margin - state.margin) > 0) counter_on_step(age / RATE_HZ);
    }
    float whole = floorf(cycles);
    for (int k = HOLD_FRAMES - 1; k > 0; k--) state.cycles[k] = state.cycles[k - 1] - whole;
    state.cycles[0] = cycles - whole;
    state.margin = margin;
}

static void decode(int32_t frame) {
    float phase = smoothed_phase(frame), margin = margin_of(frame);
    if (frame == 0) {
        for (int k = 0; k < HOLD_FRAMES; k++) state.cycles[k] = phase - frame_at(0)->advance;
        state.margin = margin;
    }
    float expected = state.cycles[0] + (frame_at(frame - 1)->advance + frame_at(frame)->advance) / 2;
    move_phase(frame, phase + floorf(expected - phase + 0.5f), margin);
}

static bool is_moving(int32_t block) {
    for (int32_t other = block - STILL_BLOCKS; other <= block + STILL_BLOCKS; other++)
        if (state.is_lively[within(other, state.blocks) % KEPT_FLAGS]) return true;
    return false;
}

/* The outputs are the logit of gait, the cadence before a softplus, and the phase as x and y. */
static void add_frame(int32_t frame, const float outputs[4]) {
    float gait = 0, cadence_hz = 0, x = 0, y = 0;
    int32_t block = frame / (BLOCK / SAMPLES_PER_FRAME);
    if (is_moving(block)) {
        gait = 1 / (1 + expf(-outputs[0]));
        cadence_hz = (outputs[1] > 0 ? outputs[1] : 0) + logf(1 + expf(-fabsf(outputs[1])));
        x = outputs[2], y = outputs[3];
    }
    Frame *now = &state.frames[frame % KEPT_FRAMES];
    now->presence = gait - SLOW_PENALTY * shortfall(cadence_hz, SLOW_HZ, SLOW_UP_TO_HZ);
    now->has_gravity = state.has_gravity[block % KEPT_FLAGS];
    now->advance = cadence_hz * SAMPLES_PER_FRAME / RATE_HZ;
    const Frame *earlier = frame_at(frame - 1);
    float cycles = now->advance / 2 + (frame ? earlier->cycles + earlier->advance / 2 : 0);
    now->cycles = cycles - floorf(cycles);
    float cosine = cosf(TURN * now->cycles), sine = sinf(TURN * now->cycles);
    now->lead[0] = x * cosine + y * sine, now->lead[1] = y * cosine - x * sine;
    state.gaits[frame % KEPT_GAITS] = gait;
    if (frame >= PHASE_REACH) decode(frame - PHASE_REACH);
}

/* The network */

static float *input_of(const Layer *layer, int32_t index) {
    int kept = layer->before + layer->stride + layer->after;
    return state.history + layer->history + index % kept * layer->inputs;
}

/* Four outputs at a time share each input's load. Inputs beyond the signal's ends are zeros. */
static void convolve(const Layer *layer, int32_t index, int32_t received, float *outputs) {
    for (int first = 0; first < layer->outputs; first += 4) {
        float a = 0, b = 0, c = 0, d = 0;
        for (int tap = 0; tap < layer->taps; tap++) {
            int32_t source = index * layer->stride - layer->before + tap * layer->dilation;
            if (source < 0 || source >= received) continue;
            const float *inputs = input_of(layer, source);
            const int8_t *weights = layer->kernel + tap * layer->inputs * layer->outputs + first;
            for (int i = 0; i < layer->inputs; i++) {
                const int8_t *w = weights + i * layer->outputs;
                a += inputs[i] * w[0], b += inputs[i] * w[1], c += inputs[i] * w[2], d += inputs[i] * w[3];
            }
        }
        outputs[first] = a, outputs[first + 1] = b, outputs[first + 2] = c, outputs[first + 3] = d;
    }
    for (int i = 0; i < layer->outputs; i++) outputs[i] = outputs[i] * layer->scales[i] + layer->biases[i];
}

/* Make a layer's next output, and hand it on. */
static void step_layer(int number) {
    const Layer *layer = &LAYERS[number];
    int32_t index = state.received[number + 1]++;
    bool is_last = number + 1 == LENGTH(LAYERS);
    float prediction[4], *outputs = is_last ? prediction : input_of(layer + 1, index);
    convolve(layer, index, state.received[number], outputs);
    if (is_last) {
        add_frame(index, outputs);
        return;
    }
    const float *residual = layer->is_residual ? input_of(layer, index) : NULL;
    for (int i = 0; i < layer->outputs; i++)
        outputs[i] = (outputs[i] > 0 ? outputs[i] : 0) + (residual ? residual[i] : 0);
}

/* Run the layers from this one on, as far as they have all the inputs for another output. */
static void run_layers(int number) {
    for (; number < LENGTH(LAYERS); number++) {
        int32_t needed = (state.received[number + 1] + 1) * LAYERS[number].stride + LAYERS[number].after;
        if (state.received[number] < needed) return;
        step_layer(number);
    }
}

/* The features */

static float *acc_at(int32_t sample) { return state.acc_g[(sample < 0 ? 0 : sample) % (KEPT_BLOCKS * BLOCK)]; }

/* The first and the last block stand in for those beyond them. */
static float *slow_at(int32_t block) { return state.slow[within(block, state.blocks) % KEPT_BLOCKS]; }

static float local_mean(int32_t block, int value) {
    float sum = 0;
    for (int k = 0; k < LENGTH(BLOCK_SMOOTHING); k++)
        sum += BLOCK_SMOOTHING[k] * slow_at(block + k - SLOW_BEFORE)[value];
    return sum;
}

static float level_g(int32_t block, int power) {
    return sqrtf(local_mean(block, power) + NOISE_FLOOR_G * NOISE_FLOOR_G);
}

/* On the straight line between the middles of two blocks. */
static float at_full_rate(int32_t sample, int value) {
    float offset = ((float)(sample % BLOCK) + 0.5f) / BLOCK - 0.5f;
    int32_t own = sample / BLOCK, other = offset < 0 ? own - 1 : own + 1;
    return (1 - fabsf(offset)) * slow_at(own)[value] + fabsf(offset) * slow_at(other)[value];
}

static void find_motion(int32_t sample, Motion *found) {
    const float *acc_g = acc_at(sample);
    float up[3];
    for (int axis = 0; axis < 3; axis++) {
        up[axis] = at_full_rate(sample, UP + axis);
        found->motion_g[axis] = acc_g[axis] - at_full_rate(sample, GRAVITY + axis);
        found->change_g[axis] = acc_g[axis] - acc_at(sample - 1)[axis];
    }
    found->vertical_g = dot(found->motion_g, up);
    for (int axis = 0; axis < 3; axis++)
        found->horizontal_g[axis] = found->motion_g[axis] - found->vertical_g * up[axis];
    found->magnitude_g = sqrtf(dot(acc_g, acc_g)) - at_full_rate(sample, STEADY_MAGNITUDE);
}

static void average_samples(int32_t block) {
    float *slow = slow_at(block), spread = 0;
    for (int value = MEAN_ACC; value <= MEAN_CHANGE_POWER; value++) slow[value] = 0;
    for (int32_t sample = block * BLOCK; sample < (block + 1) * BLOCK; sample++) {
        const float *acc_g = acc_at(sample);
        slow[MEAN_MAGNITUDE] += sqrtf(dot(acc_g, acc_g)) / BLOCK;
        float change_g[3];
        for (int axis = 0; axis < 3; axis++) {
            change_g[axis] = acc_g[axis] - acc_at(sample - 1)[axis];
            slow[MEAN_ACC + axis] += acc_g[axis] / BLOCK;
        }
        for (int k = 0; k < 9; k++) slow[MEAN_SPREAD + k] += change_g[k / 3] * change_g[k % 3] / BLOCK;
        slow[MEAN_CHANGE_POWER] += dot(change_g, change_g) / BLOCK;
    }
    for (int32_t sample = block * BLOCK; sample < (block + 1) * BLOCK; sample++)
        for (int axis = 0; axis < 3; axis++) {
            float off_g = acc_at(sample)[axis] - slow[MEAN_ACC + axis];
            spread += off_g * off_g / BLOCK;
        }
    state.is_lively[block % KEPT_FLAGS] = spread > STILL_G * STILL_G;
    const float *mean_g = slow + MEAN_ACC;
    state.has_gravity[block % KEPT_FLAGS] = dot(mean_g, mean_g) > GRAVITY_FROM_G * GRAVITY_FROM_G;
}

/* The line along which the acceleration changes most, by power iteration. */
static void find_main_axis(int32_t block, float axis[3]) {
    float spread[3][3], floor_power = NOISE_FLOOR_G * NOISE_FLOOR_G;
    for (int k = 0; k < 9; k++) spread[k / 3][k % 3] = local_mean(block, MEAN_SPREAD + k);
    for (int k = 0; k < 3; k++) axis[k] = FIRST_AXIS[k];
    for (int iteration = 0; iteration < AXIS_ITERATIONS; iteration++) {
        float next[3] = {dot(spread[0], axis), dot(spread[1], axis), dot(spread[2], axis)};
        float length = sqrtf(dot(next, next) + floor_power * floor_power);
        for (int k = 0; k < 3; k++) axis[k] = next[k] / length;
    }
}

static void find_gravity(int32_t block) {
    float *slow = slow_at(block);
    for (int axis = 0; axis < 3; axis++) slow[GRAVITY + axis] = local_mean(block, MEAN_ACC + axis);
    float size_g = sqrtf(dot(slow + GRAVITY, slow + GRAVITY));
    float trust = clipped(size_g / NO_GRAVITY_G - 1), scale = trust > 0 ? trust / size_g : 0;
    find_main_axis(block, slow + MAIN_AXIS);
    for (int axis = 0; axis < 3; axis++) {
        slow[UP + axis] = slow[GRAVITY + axis] * scale;
        slow[MAIN_AXIS + axis] *= MAIN_AXIS_SHARE * (1 - trust);
    }
    slow[GRAVITY_SIZE] = 2 * size_g - 2;
    slow[STEADY_MAGNITUDE] = local_mean(block, MEAN_MAGNITUDE);
    slow[PER_CHANGE_LEVEL] = 1 / level_g(block, MEAN_CHANGE_POWER);
}

static void average_motion(int32_t block) {
    float *slow = slow_at(block), *products = state.products[block % RHYTHM_BLOCKS];
    for (int value = MEAN_POWER; value < MEAN_CUED + 9; value++) slow[value] = 0;
    for (int k = 0; k < LAGS; k++) products[k] = 0;
    for (int32_t sample = block * BLOCK; sample < (block + 1) * BLOCK; sample++) {
        Motion m;
        find_motion(sample, &m);
        float cues[3] = {dot(m.motion_g, m.motion_g), dot(m.change_g, m.change_g), dot(m.motion_g, m.change_g)};
        slow[MEAN_POWER] += cues[0] / BLOCK;
        slow[MEAN_MAGNITUDE_POWER] += m.magnitude_g * m.magnitude_g / BLOCK;
        for (int k = 0; k < 9; k++) slow[MEAN_CUED + k] += m.horizontal_g[k % 3] * cues[k / 3] / BLOCK;

        float *change = state.changes[sample % KEPT_CHANGES], scale = at_full_rate(sample, PER_CHANGE_LEVEL);
        for (int axis = 0; axis < 3; axis++) change[axis] = m.change_g[axis] * scale;
        for (int k = 0; k < LAGS && SHORTEST_LAG + k <= sample; k++)
            products[k] += dot(change, state.changes[(sample - SHORTEST_LAG - k) % KEPT_CHANGES]);
    }
}

/* Each direction is where the horizontal motion points while one of the cues is high. A smooth bounce without
 * gravity has none, so the main axis is added to the first. */
static void find_directions(int32_t block) {
    float *slow = slow_at(block);
    float motion_g = level_g(block, MEAN_POWER), magnitude_g = level_g(block, MEAN_MAGNITUDE_POWER);
    slow[PER_LEVEL] = 1 / motion_g, slow[PER_MAGNITUDE_LEVEL] = 1 / magnitude_g;
    slow[LOG_LEVEL] = logf(motion_g / TYPICAL_LEVEL_G);
    slow[LOG_MAGNITUDE_LEVEL] = logf(magnitude_g / TYPICAL_LEVEL_G);
    for (int cue = 0; cue < 3; cue++) {
        float *direction = slow + DIRECTIONS + 3 * cue;
        for (int axis = 0; axis < 3; axis++)
            direction[axis] = local_mean(block, MEAN_CUED + 3 * cue + axis) / (motion_g * motion_g * motion_g);
        if (cue == 0)
            for (int axis = 0; axis < 3; axis++) direction[axis] += slow[MAIN_AXIS + axis];
        float length = sqrtf(dot(direction, direction) + FAINT_DIRECTION * FAINT_DIRECTION);
        for (int axis = 0; axis < 3; axis++) direction[axis] /= length;
    }
}

/* The highest autocorrelation in each band of lags. */
static void find_rhythm(int32_t block) {
    int32_t first = within(block - RHYTHM_BEFORE, state.blocks);
    int32_t last = within(block + RHYTHM_AFTER, state.blocks);
    for (int k = 0; k < LAGS; k++) {
        float sum = 0, *highest = slow_at(block) + RHYTHM + k / LAGS_PER_BAND;
        for (int32_t other = first; other <= last; other++) sum += state.products[other % RHYTHM_BLOCKS][k];
        float scaled = 3 * sum / (RHYTHM_BLOCKS * BLOCK) - 1;
        if (k % LAGS_PER_BAND == 0 || scaled > *highest) *highest = scaled;
    }
}

static void feed_network(int32_t block) {
    for (int32_t sample = block * BLOCK; sample < (block + 1) * BLOCK; sample++) {
        Motion m;
        find_motion(sample, &m);
        float *feature = input_of(&LAYERS[0], state.received[0]++), per_level = at_full_rate(sample, PER_LEVEL);
        *feature++ = m.magnitude_g * at_full_rate(sample, PER_MAGNITUDE_LEVEL);
        *feature++ = m.vertical_g * per_level;
        *feature++ = sqrtf(dot(m.horizontal_g, m.horizontal_g)) * per_level;
        for (int cue = 0; cue < 3; cue++) {
            float direction[3];
            for (int axis = 0; axis < 3; axis++)
                direction[axis] = at_full_rate(sample, DIRECTIONS + 3 * cue + axis);
            *feature++ = dot(m.horizontal_g, direction) * per_level;
        }
        for (int value = LOG_MAGNITUDE_LEVEL; value < BLOCK_VALUES; value++)
            *feature++ = at_full_rate(sample, value);
        run_layers(0);
    }
}

/* Each stage works as many blocks behind the newest as it must look ahead. */
static void run_stages(int32_t newest) {
    static const struct {
        void (*run)(int32_t block);
        int behind;
    } STAGES[] = {
        {average_samples, 0},
        {find_gravity, SLOW_AFTER},
        {average_motion, SLOW_AFTER + 1},
        {find_directions, SLOW_AFTER + 1 + SLOW_AFTER},
        {find_rhythm, SLOW_AFTER + 1 + RHYTHM_AFTER},
        {feed_network, FEATURE_BLOCKS_AFTER},
    };
    for (int stage = 0; stage < LENGTH(STAGES); stage++) {
        int32_t block = newest - STAGES[stage].behind;
        if (block >= 0 && block < state.blocks) STAGES[stage].run(block);
    }
}

static void store(int32_t sample, const float acc_g[3]) {
    for (int axis = 0; axis < 3; axis++) acc_at(sample)[axis] = acc_g[axis];
    if ((sample + 1) % BLOCK == 0) run_stages(state.blocks++);
}

/* The contract */

void counter_start(void) {
    state.samples = state.blocks = 0;
    for (int number = 0; number < LENGTH(state.received); number++) state.received[number] = 0;
}

void counter_push(const float acc_g[3], const float gyro_dps[3]) {
    (void)gyro_dps;
    store(state.samples++, acc_g);
}

void counter_finish(void) {
    if (!state.samples) return;
    for (int32_t sample = state.samples; sample % BLOCK; sample++) store(sample, acc_at(sample - 1));
    for (int beyond = 0; beyond < FEATURE_BLOCKS_AFTER; beyond++) run_stages(state.blocks + beyond);
    for (int number = 0; number < LENGTH(LAYERS); number++)
        while (state.received[number + 1] < state.received[number] / LAYERS[number].stride) {
            step_layer(number);
            run_layers(number + 1);
        }
    for (int32_t frame = within(FRAMES - PHASE_REACH, FRAMES); frame < FRAMES; frame++) decode(frame);
    /* One more frame finds the steps in the outer half of the last. */
    move_phase(FRAMES, state.cycles[0] + frame_at(FRAMES)->advance, state.margin);
}
