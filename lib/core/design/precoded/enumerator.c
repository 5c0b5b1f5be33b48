// SPDX-License-Identifier: GPL-3.0-or-later
// Give every code bit the likelihood ratio P(1) / P(0) = z. A word of weight w then has a
// likelihood in proportion to z^w, so an exact list decoder [TalVardy15] gives each path the sum of
// z^weight over all the words that begin with it. That is the path's mass. At the end the paths are
// the codewords, and their masses add up to the weight enumerator.
//
// A list that dropped its least paths would lose their mass. This one keeps each path below a
// threshold with a chance of mass / threshold, and raises it to the threshold, so the sum stays
// unbiased. That is a particle filter's systematic resampling.
#include "design/precoded/enumerator.h"

#include "code/copies.h"
#include "code/ratio_arithmetic.h"
#include "design/precoded/roles.h"

#include "code/equations.h"

#include <stdlib.h>

enum { THRESHOLD_ROUNDS = 3 };

// A path with less than this share of all the mass is not worth following.
static const double NEGLIGIBLE = 1e-9;

typedef uint16_t path_number;

struct walk {
    const struct enumeration *task;
    size_t paths;
    int count;
    int decided;
    int words;
    soft *ratios[MAX_STAGES + 1]; // [depth][position in the node][path]
    hard *bits;                   // [position][path]: the codewords of finished nodes
    hard *inputs;                 // [kernel input][path]
    path_number *ancestries;      // [depth][child][path]: its number when that child began
    path_number *parents;         // [path], before the node just finished
    path_number *unchanged;
    double *masses;
    double *branches;      // [path][bit]
    uint64_t *messages[2]; // [path][words]: the current ones, and spare room
};

static bool channel_ratios(const struct plan *plan, double z, double *ratios, size_t stride) {
    int *copies = count_copies(plan);
    if (!copies)
        return false;
    for (int i = 0; i < plan->transform.length; ++i) {
        soft ratio = copies[i] != SHORTENED_BIT;
        for (int copy = 0; copy < copies[i]; ++copy)
            ratio *= z;
        ratios[i * stride] = bounded(ratio);
    }
    free(copies);
    return true;
}

bool noiseless_ratios(const struct plan *plan, int stages, double z, double *ratios) {
    if (!channel_ratios(plan, z, ratios, 1))
        return false;
    const hard zeros[MAX_KERNEL] = {0};
    const int length = plan->transform.length;
    for (int stage = 0, stride = length; stage < stages; ++stage) {
        const struct kernel *kernel = &plan->transform.kernel[stage];
        stride /= kernel->size;
        for (int block = 0; block < length; block += stride * kernel->size)
            for (int i = block; i < block + stride; ++i) {
                soft in[MAX_KERNEL] = {0};
                for (int column = 0; column < kernel->size; ++column)
                    in[column] = ratios[i + column * stride];
                for (int input = 0; input < kernel->size; ++input)
                    ratios[i + input * stride] = kernel_llr(kernel, input, in, zeros, false);
            }
    }
    return true;
}

// Returns the mass below which branches are sampled, such that no more than `room` are kept.
static double find_threshold(const double *branches, int count, int room) {
    double threshold = 1e300;
    double least = 0;
    for (int round = 0; round <= THRESHOLD_ROUNDS; ++round) {
        double small[2] = {0, 0};
        int large = 0;
        for (int i = 0; i < count; i += 2)
            for (int bit = 0; bit < 2; ++bit) {
                const int is_large = branches[i + bit] > threshold;
                large += is_large;
                small[bit] += branches[i + bit] * (1 - is_large);
            }
        least = round ? least : NEGLIGIBLE * (small[0] + small[1]) + LEAST_RATIO;
        threshold = (small[0] + small[1]) / (room - large + 1e-3);
        if (threshold < least)
            return least;
    }
    return threshold;
}

// Keeps the branches above the threshold, and resamples the others. `owed` is the mass that has
// been passed over since the last of those was kept.
static void fork_paths(struct walk *self, hard *bits) {
    const soft *ratios = self->ratios[self->task->plan->transform.stages];
    double *branches = self->branches;
    for (ptrdiff_t path = 0; path < self->count; ++path) {
        branches[2 * path] = self->masses[path] * (1 + ratios[0]) / (1 + ratios[path]);
        branches[2 * path + 1] = branches[2 * path] * ratios[path];
    }
    branches[0] = 0;
    const int room = (int)self->paths - 2;
    const double threshold = find_threshold(branches, 2 * self->count, room);
    int kept = 1;
    double owed = threshold / 2;
    bits[0] = 0;
    self->parents[0] = 0;
    for (int i = 1; i < 2 * self->count && kept < (int)self->paths; ++i) {
        self->parents[kept] = i / 2;
        bits[kept] = i % 2;
        self->masses[kept] = branches[i] > threshold ? branches[i] : threshold;
        owed += branches[i] < threshold ? branches[i] : threshold;
        const int taken = owed >= threshold;
        owed -= threshold * taken;
        kept += taken;
    }
    self->count = kept;
}

static void extend_messages(struct walk *self, const hard *bits, bool is_source) {
    uint64_t *from = self->messages[0];
    uint64_t *to = self->messages[0] = self->messages[1];
    self->messages[1] = from;
    const size_t words = self->words;
    const int last = min_int(self->words - 1, self->decided / 64);
    for (int path = 0; path < self->count; ++path, to += words) {
        const uint64_t *parent = from + self->parents[path] * words;
        for (int word = 0; word < last; ++word)
            to[word] = parent[word];
        to[last] = parent[last] | (uint64_t)(bits[path] & is_source) << self->decided % 64;
    }
    self->decided += is_source;
    ASSERT(self->decided <= self->task->sources);
}

// Returns whether the paths were reordered.
static bool decide_bit(struct walk *self, int position) {
    hard *bits = self->bits + position * self->paths;
    const uint8_t role = self->task->roles[position];
    if (is_message(role)) {
        fork_paths(self, bits);
        extend_messages(self, bits, role == SOURCE);
        return true;
    }
    const soft *ratios = self->ratios[self->task->plan->transform.stages];
    const struct prefixes prefixes = {self->count,       self->decided, self->words,
                                      self->messages[0], self->masses,  ratios};
    memset(bits, 0, self->count);
    if (role == DYNAMIC)
        self->task->freeze(self->task->user, position, &prefixes, bits);
    for (int path = 1; path < self->count; ++path) {
        const soft share[] = {1, ratios[path]};
        self->masses[path] =
            bounded(self->masses[path] * (1 + ratios[0]) * share[bits[path]] / (1 + ratios[path]));
    }
    return false;
}

struct node {
    int depth;
    int start;
    int stride; // the length of a child
    const path_number *since[MAX_KERNEL + 1];
};

// Gathers the kernel inputs at offset `i` that the first `children` have decided.
static void read_inputs(const struct walk *self, const struct node *node, int children, int i) {
    const int count = self->count;
    for (int child = 0; child < children; ++child) {
        const hard *from = self->bits + (node->start + child * node->stride + i) * self->paths;
        const path_number *since = node->since[child + 1];
        hard *to = self->inputs + child * self->paths;
        if (since == self->unchanged)
            memcpy(to, from, count);
        else
            for (int path = 0; path < count; ++path)
                to[path] = from[since[path]];
    }
}

ALWAYS_INLINE void compute_row(const struct kernel *kernel, int child, const struct walk *self,
                               const struct node *node, int i) {
    const size_t paths = self->paths;
    const soft *restrict in = self->ratios[node->depth] + i * paths;
    soft *restrict out = self->ratios[node->depth + 1] + i * paths;
    for (int path = 0; path < self->count; ++path) {
        soft ratios[MAX_KERNEL] = {0};
        hard u[MAX_KERNEL] = {0};
        const int then = child ? node->since[0][path] : path;
        for (int column = 0; column < kernel->size; ++column)
            ratios[column] = in[paths * column * node->stride + then];
        for (int earlier = 0; earlier < child; ++earlier)
            u[earlier] = self->inputs[earlier * paths + path];
        // kernel_llr would turn fewer signs. That rounds differently, and so would change codes.
        for (int column = 0; child && column < kernel->size; ++column)
            ratios[column] = soft_flip(ratios[column], kernel_sum(kernel, u, child, column));
        out[path] = kernel_llr(kernel, child, ratios, (hard[MAX_KERNEL]){0}, false);
    }
}

// The loop is unrolled, so that each child's equation is picked outside the loop over the paths.
ALWAYS_INLINE void compute_ratios(const struct kernel *kernel, const struct walk *self,
                                  const struct node *node, int wanted) {
#pragma GCC unroll 5
    for (int child = 0; child < kernel->size; ++child)
        for (int i = 0; child == wanted && i < node->stride; ++i) {
            read_inputs(self, node, child, i);
            compute_row(kernel, child, self, node, i);
        }
}

static void combine_children(const struct walk *self, const struct node *node,
                             const struct kernel *kernel) {
    const int count = self->count;
    for (int i = 0; i < node->stride; ++i) {
        read_inputs(self, node, kernel->size, i);
        for (int column = 0; column < kernel->size; ++column) {
            hard *restrict sum =
                self->bits + (node->start + column * node->stride + i) * self->paths;
            memset(sum, 0, count);
            for (int row = 0; row < kernel->size; ++row) {
                const hard *restrict u = self->inputs + row * self->paths;
                if (kernel_entry(kernel, row, column))
                    for (int path = 0; path < count; ++path)
                        sum[path] ^= u[path];
            }
        }
    }
}

// Brings the node's ancestries up to date with `parents`.
static void trace_ancestry(const struct walk *self, struct node *node, int children) {
    path_number *spare = self->unchanged + self->paths;
    for (int child = 0; child < children; ++child) {
        for (int path = 0; path < self->count; ++path)
            spare[path] = node->since[child][self->parents[path]];
        node->since[child] =
            memcpy(self->ancestries + (node->depth * MAX_KERNEL + child) * self->paths, spare,
                   self->count * sizeof *spare);
    }
}

// Returns whether the paths were reordered, which `parents` then shows.
static bool walk_node(struct walk *self, int depth, int start, int length) {
    if (length == 1)
        return decide_bit(self, start);
    const struct kernel *kernel = &self->task->plan->transform.kernel[depth];
    struct node node = {depth, start, length / kernel->size, {self->unchanged}};
    for (int child = 0; child < kernel->size; ++child) {
        WITH_CONSTANT_KERNEL(compute_ratios, kernel, self, &node, child);
        if (walk_node(self, depth + 1, start + child * node.stride, node.stride))
            trace_ancestry(self, &node, child + 1);
        node.since[child + 1] = self->unchanged;
    }
    combine_children(self, &node, kernel);
    memcpy(self->parents, node.since[0], self->count * sizeof *self->parents);
    return node.since[0] != self->unchanged;
}

static double walk_tree(struct walk *self) {
    const struct transform *transform = &self->task->plan->transform;
    ASSUME(transform->stages > 0);
    size_t length = transform->length;
    for (int depth = 0; depth < transform->stages; ++depth) {
        self->ratios[depth + 1] = self->ratios[depth] + length * self->paths;
        length /= transform->kernel[depth].size;
    }
    self->unchanged = self->parents + self->paths;
    for (size_t path = 0; path < self->paths; ++path)
        self->unchanged[path] = (path_number)path;
    self->messages[1] = self->messages[0] + self->paths * self->words;
    self->branches = self->masses + self->paths;
    self->inputs = self->bits + transform->length * self->paths;
    self->masses[0] = 1;
    walk_node(self, 0, 0, transform->length);
    double total = 0;
    for (int path = 1; path < self->count; ++path)
        total += self->masses[path];
    return total;
}

double evaluate_enumerator(const struct enumeration *task) {
    const struct plan *plan = task->plan;
    const size_t length = plan->transform.length;
    const size_t paths = task->paths;
    ASSERT(paths > 2 && paths - 1 <= UINT16_MAX);
    struct walk self = {.task = task, .paths = paths, .count = 1};
    self.words = ceil_div(task->sources, 64);
    self.ratios[0] = calloc(2 * length * paths, sizeof(soft));
    self.bits = malloc((length + MAX_KERNEL) * paths);
    self.ancestries = malloc(paths * MAX_STAGES * MAX_KERNEL * sizeof(path_number));
    self.parents = malloc(3 * paths * sizeof(path_number));
    self.masses = malloc(3 * paths * sizeof *self.masses);
    uint64_t *messages = self.messages[0] = calloc(2 * paths * self.words, sizeof(uint64_t));
    const bool ready = self.ratios[0] && self.bits && self.ancestries && self.parents &&
                       self.masses && self.messages[0] &&
                       channel_ratios(plan, task->z, self.ratios[0], paths);
    const double total = ready ? walk_tree(&self) : -1;
    free(self.ratios[0]);
    free(self.bits);
    free(self.ancestries);
    free(self.parents);
    free(self.masses);
    free(messages);
    return total;
}
