/* Total weighted tardiness on one machine, as a bnb.CompiledProblem: a plain dynamic program. */
#include <stdint.h>

struct shop { int64_t n_jobs, length[64], weight[64], due[64]; };
struct state { uint64_t waiting; int64_t clock, cost; };

int64_t branch(const struct state *state, struct state *children, const struct shop *shop) {
    int64_t count = 0;
    for (int job = 0; job < shop->n_jobs; job++) {
        if (!(state->waiting >> job & 1)) continue;
        struct state *child = &children[count++];
        child->waiting = state->waiting & ~(UINT64_C(1) << job);
        child->clock = state->clock + shop->length[job];
        child->cost = state->cost;
        if (child->clock > shop->due[job])
            child->cost += shop->weight[job] * (child->clock - shop->due[job]);
    }
    return count;
}

int64_t bound(const struct state *state, const void *shop) { return state->cost; }

int64_t objective(const struct state *state, const void *shop) {
    return state->waiting == 0 ? state->cost : INT64_MAX;
}

int64_t dominates(const struct state *one, const struct state *other, const void *shop) {
    return one->cost <= other->cost;
}
