/* Runs a counter on this computer, by the protocol of `executable`. With an argument, prints counter_info. */
#include <stdio.h>
#include <stdlib.h>

#include "counter.h"

#define COUNTS_PER_DPS 1000.0
#define ROUNDING_S 1e-3

static double rate_hz;
static long pushed;

void counter_on_step(float age_s) {
    double time_s = (double)(pushed - 1) / rate_hz - age_s;
    if (!(age_s <= counter_info.delay_s + ROUNDING_S)) {
        fprintf(stderr, "A step came %g s late, but counter_info.delay_s is %g.", age_s, counter_info.delay_s);
        exit(1);
    }
    if (time_s < -ROUNDING_S || age_s < -1 / rate_hz - ROUNDING_S) {
        fprintf(stderr, "After %ld samples, a step with age_s = %g lies outside the signal.", pushed, age_s);
        exit(1);
    }
    printf("step %.6f\n", time_s > 0 ? time_s : 0);
}

static void print_list(const char *key, const char *const *items) {
    for (; items && *items; items++) printf("%s %s%c", key, *items, 0);
}

static void describe(void) {
    printf("rate_hz %.7g%cdelay_s %.7g%c", counter_info.rate_hz, 0, counter_info.delay_s, 0);
    printf("needs_gyro %d%c", counter_info.needs_gyro, 0);
    printf("needs_gravity %d%c", !counter_info.works_without_gravity, 0);
    if (counter_info.name) printf("name %s%c", counter_info.name, 0);
    print_list("tuned_on", counter_info.tuned_on);
    print_list("trained_on", counter_info.trained_on);
}

static int count(void) {
    char line[256];
    double counts_per_g;
    if (!fgets(line, sizeof line, stdin) || sscanf(line, "%lf %lf", &rate_hz, &counts_per_g) != 2) return 1;
    counter_start();
    while (fgets(line, sizeof line, stdin)) {
        float values[6] = {0};
        int found = 0;
        for (char *rest = line; found < 6 && *rest >= ' '; found++) {
            double counts = (double)strtoll(rest, &rest, 10);
            values[found] = (float)(counts / (found < 3 ? counts_per_g : COUNTS_PER_DPS));
        }
        pushed++;
        counter_push(values, found == 6 ? values + 3 : NULL);
    }
    counter_finish();
    return 0;
}

int main(int argc, char **argv) {
    (void)argv;
    if (argc == 1) return count();
    describe();
    return 0;
}
