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

/* Complete trees need no links: split n has the children 2n + 1 and 2n + 2. Thresholds count in 1 / scale. */
static inline long nodoff_packed_trees(const float *input, int count, int splits, const unsigned char *features,
                                       const short *thresholds, float scale, const short *leaves) {
    long total = 0;
    for (; count > 0; count--, features += splits, thresholds += splits, leaves += splits + 1) {
        int node = 0;
        while (node < splits) node = 2 * node + (input[features[node]] * scale <= (float)thresholds[node] ? 1 : 2);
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
