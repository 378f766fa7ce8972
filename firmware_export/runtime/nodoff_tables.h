/* Evaluates classifiers that are held as constant tables, because as unrolled code they would be too large. */
#ifndef NODOFF_TABLES_H
#define NODOFF_TABLES_H

#include "nodoff_stages.h"

enum { NODOFF_IDENTITY, NODOFF_LOGISTIC, NODOFF_RELU, NODOFF_CLIP, NODOFF_SOFTMAX };

/* A link that is 0 or more is a split's index; a negative one, n, is leaf -n - 1. */
typedef struct {
    float threshold;
    NODOFF_LINK left, right;
    short feature;
} nodoff_split;

static inline float nodoff_activate(int activation, float x) {
    if (activation == NODOFF_IDENTITY) return x;
    if (activation == NODOFF_LOGISTIC) return nodoff_logistic(x);
    if (activation == NODOFF_SOFTMAX) return 1.0f; /* Of a single score. */
    return activation == NODOFF_CLIP && x > 1.0f ? 1.0f : nodoff_max(x, 0.0f);
}

static inline float nodoff_trees(const float *input, const NODOFF_LINK *roots, long count, const nodoff_split *splits,
                                 const float *leaves) {
    float total = 0.0f;
    for (long tree = 0; tree < count; tree++) {
        long node = roots[tree];
        while (node >= 0) {
            const nodoff_split *split = &splits[node];
            node = input[split->feature] <= split->threshold ? split->left : split->right;
        }
        total += leaves[-node - 1];
    }
    return total;
}

/* Each input in whole steps of the thresholds, negated and rounded down, so that trees compare only integers. */
static inline void nodoff_count_steps(const float *input, int count, float scale, short *steps) {
    for (int i = 0; i < count; i++) {
        const float above_least = nodoff_min(nodoff_max(32768.0f - input[i] * scale, 0.0f), 65535.0f);
        steps[i] = (short)((long)above_least - 32768L);
    }
}

/* Complete trees need no links: split n has the children 2n + 1 and 2n + 2. The thresholds are negated too. */
static inline long nodoff_packed_trees(const short *steps, int count, int depth, const unsigned char *features,
                                       const short *thresholds, const short *leaves) {
    const unsigned splits = (1u << depth) - 1;
    long total = 0;
    for (; count > 0; count--, features += splits, thresholds += splits, leaves += splits + 1) {
        unsigned node = 0;
        NODOFF_UNROLLED(6) for (int level = 0; level < depth; level++) {
            const nodoff_bits margin = (nodoff_bits)((long)steps[features[node]] - thresholds[node]);
            node = 2 * node + 1 + (unsigned)(margin >> 31);
        }
        total += leaves[node - splits];
    }
    return total;
}

/* Each row is a unit's weights, then its bias. */
static inline void nodoff_layer(const float *input, int inputs, const float *rows, int activation, float *output,
                                int outputs) {
    for (int i = 0; i < outputs; i++, rows += inputs + 1) {
        output[i] = nodoff_activate(activation, rows[inputs] + nodoff_dot(rows, input, inputs));
    }
}

/* The same, with weights that count in steps. Units go in threes where they can, so that they share the inputs' loads. */
static inline void nodoff_packed_layer(const float *input, int inputs, const short *weights, float step,
                                       const float *biases, int activation, float *output, int outputs) {
    const int units = outputs % 3 ? 1 : 3;
    for (int i = 0; i < outputs; i += units, weights += units * inputs) {
        float sums[3] = {0.0f, 0.0f, 0.0f};
        NODOFF_UNROLLED(3) for (int j = 0; j < inputs; j++) {
            NODOFF_UNROLLED(3) for (int k = 0; k < units; k++) {
                sums[k] = NODOFF_FMA((float)weights[k * inputs + j], input[j], sums[k]);
            }
        }
        for (int k = 0; k < units; k++) output[i + k] = nodoff_activate(activation, NODOFF_FMA(sums[k], step, biases[i + k]));
    }
}

/* Each row is a vector, then its weight. */
static inline float nodoff_kernel(const float *input, const float *rows, long count, int is_rbf, float gamma) {
    float total = 0.0f;
    for (long vector = 0; vector < count; vector++, rows += NODOFF_INPUT_COUNT + 1) {
        float sum = 0.0f;
        for (int i = 0; i < NODOFF_INPUT_COUNT; i++) sum += is_rbf ? nodoff_square(input[i] - rows[i]) : input[i] * rows[i];
        total += rows[NODOFF_INPUT_COUNT] * (is_rbf ? nodoff_exp(-gamma * sum) : nodoff_square(1.0f + gamma * sum));
    }
    return total;
}

#endif
