/* SPDX-License-Identifier: MIT */
/* Usage: kernels [--bench] [FAMILY] */
#include "harness.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#define TRIALS 400
#define MAX_BUFFERS 16
#define ROOM ((size_t)2 << 20)
#define FENCE ((size_t)64 << 10) /* whole pages, of any size in use */
#define GUARD ((size_t)128)
#define GUARD_BYTE 0xa5
#define VECTOR 64
#define BATCHES 20
#define MIN_BATCH_NS (200 * VPVR_US)

/* A buffer with its guard bytes. */
struct span {
    uint8_t *start, *data, *end;
};

struct stopwatch {
    uint64_t started;
    uint32_t batch_size, calls_left, batches;
    double best_ns;
};

struct trial {
    uint8_t *arena; /* a room for each buffer, between fences */
    uint64_t seed;
    bool benchmark, called;
    struct stopwatch watch;
    size_t buffers;
    struct span spans[MAX_BUFFERS];
};

static struct {
    bool benchmark;
    uint8_t *arenas[2];
    char running[80];
    uint32_t checked, failed;
} run;

static _Noreturn void give_up(const char *why)
{
    (void)fprintf(stderr, "kernels: %s\n", why);
    exit(2);
}

static uint64_t random_bits(struct trial *trial)
{
    uint64_t bits = trial->seed += 0x9e3779b97f4a7c15u;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9u;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebu;
    return bits ^ bits >> 31;
}

uint32_t draw(struct trial *trial, uint32_t low, uint32_t high, uint32_t typical)
{
    if (trial->benchmark)
        return typical;
    const uint64_t bits = random_bits(trial), values = (uint64_t)high - low + 1;
    switch (bits % 16) {
    case 0:
        return low;
    case 1:
        return high;
    case 2:
    case 3: /* lengths around one vector */
        return low + (bits >> 4) % VPVR_MIN(values, VECTOR + 2);
    default:
        return low + (bits >> 4) % values;
    }
}

static void fill(struct trial *trial, uint8_t *data, size_t size)
{
    const uint64_t each_byte = UINT64_MAX / 0xff;
    const uint64_t kind = trial->benchmark ? 0 : random_bits(trial) % 8;
    for (size_t i = 0; i < size; i += sizeof(uint64_t)) {
        uint64_t bits = random_bits(trial);
        if (kind == 4)
            bits = (bits & each_byte) * 0xff;
        else if (kind == 5) /* within one of either extreme */
            bits = (bits & each_byte) * 0xff ^ (bits >> 1 & each_byte);
        else if (kind >= 6)
            bits = (bits & 0x1f * each_byte) + 0x70 * each_byte;
        memcpy(data + i, &bits, VPVR_MIN(sizeof bits, size - i));
    }
}

void *buffer(struct trial *trial, size_t size, size_t alignment)
{
    if (trial->buffers == MAX_BUFFERS || size > ROOM - 3 * GUARD)
        give_up("a trial wants too much memory");
    uint8_t *room = trial->arena + FENCE + trial->buffers * (ROOM + FENCE);
    const size_t places[] = {0, ROOM - size, GUARD + random_bits(trial) % VECTOR};
    size_t at = trial->benchmark ? GUARD : places[random_bits(trial) % VPVR_COUNT(places)];
    at -= at % alignment;

    const struct span span = {room + at - VPVR_MIN(at, GUARD), room + at,
                              room + VPVR_MIN(at + size + GUARD, ROOM)};
    memset(span.start, GUARD_BYTE, span.end - span.start);
    fill(trial, span.data, size);
    trial->spans[trial->buffers++] = span;
    return span.data;
}

static uint64_t cpu_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec * VPVR_SECOND + now.tv_nsec;
}

/* Batches grow until the clock's own cost is lost in them. False after the last. */
static bool next_batch(struct stopwatch *watch)
{
    const uint64_t spent = cpu_ns() - watch->started;
    if (!watch->batch_size) {
        watch->batch_size = 1;
    } else if (spent < MIN_BATCH_NS) {
        watch->batch_size *= 2;
    } else {
        const double each = (double)spent / watch->batch_size;
        watch->best_ns = watch->batches++ ? VPVR_MIN(watch->best_ns, each) : each;
    }
    watch->calls_left = watch->batch_size - 1;
    watch->started = cpu_ns();
    return watch->batches < BATCHES;
}

bool again(struct trial *trial)
{
    if (trial->benchmark)
        return trial->watch.calls_left-- || next_batch(&trial->watch);
    trial->called = !trial->called;
    return trial->called;
}

static bool same_buffers(const struct trial *want, const struct trial *got)
{
    for (size_t i = 0; i < want->buffers; i++) {
        const struct span *a = &want->spans[i], *b = &got->spans[i];
        if (memcmp(a->start, b->start, a->end - a->start) == 0)
            continue;
        ptrdiff_t at = a->start - a->data;
        while (a->data[at] == b->data[at])
            at++;
        printf("%s: byte %td of buffer %zu is %u, but %u in C\n", run.running, at, i, b->data[at],
               a->data[at]);
        return false;
    }
    return true;
}

static bool equals_c(const struct kernel *kernel, const void *plain, const void *table)
{
    for (uint64_t seed = 0; seed < TRIALS; seed++) {
        struct trial want = {.arena = run.arenas[0], .seed = seed};
        struct trial got = {.arena = run.arenas[1], .seed = seed};
        kernel->try(&want, plain);
        kernel->try(&got, table);
        if (!same_buffers(&want, &got))
            return false;
    }
    return true;
}

static double time_ns(const struct kernel *kernel, const void *table)
{
    struct trial trial = {.arena = run.arenas[0], .benchmark = true};
    kernel->try(&trial, table);
    return trial.watch.best_ns;
}

void check_kernel(const char *family, const void *tables, size_t table_size, struct kernel kernel)
{
    const double plain_ns = run.benchmark ? time_ns(&kernel, tables) : 0;
    if (run.benchmark)
        printf("%-8s %-16s %-7s %9.1f ns\n", family, kernel.name, "c", plain_ns);

    const char *below = tables;
    for (enum vpvr_cpu_level level = VPVR_CPU_C + 1; level < VPVR_CPU_LEVELS; level++) {
        if (!vpvr_cpu_has(level))
            continue;
        const char *table = (const char *)tables + level * table_size;
        const bool listed = kernel.levels >> level & 1;
        const bool own =
            memcmp(table + kernel.offset, below + kernel.offset, sizeof(void (*)(void))) != 0;
        below = table;
        (void)snprintf(run.running, sizeof run.running, "%-8s %-16s %-7s", family, kernel.name,
                       vpvr_cpu_name(level));
        run.checked += own;
        if (own != listed) {
            printf("%s: %s\n", run.running, own ? "is not listed in its test" : "is missing");
            run.failed++;
        } else if (own && !equals_c(&kernel, tables, table)) {
            run.failed++;
        } else if (own && run.benchmark) {
            const double ns = time_ns(&kernel, table);
            printf("%s %9.1f ns %5.1fx\n", run.running, ns, plain_ns / ns);
        }
    }
}

static uint8_t *new_arena(void)
{
    uint8_t *arena = mmap(NULL, FENCE + MAX_BUFFERS * (ROOM + FENCE), PROT_NONE,
                          MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    for (size_t i = 0; i < MAX_BUFFERS; i++)
        if (arena == MAP_FAILED ||
            mprotect(arena + FENCE + i * (ROOM + FENCE), ROOM, PROT_READ | PROT_WRITE) != 0)
            give_up("out of memory");
    return arena;
}

static void report_fault(int number)
{
    static const char text[] = ": went outside its buffers\n";
    (void)number;
    (void)!write(STDOUT_FILENO, run.running, strlen(run.running));
    (void)!write(STDOUT_FILENO, text, sizeof text - 1);
    _exit(1);
}

int main(int argc, char **argv)
{
#define FAMILY_ROW(name) {#name, check_##name},
    static const struct {
        const char *name;
        void (*check)(void);
    } families[] = {FAMILIES(FAMILY_ROW)};

    run.benchmark = argc > 1 && strcmp(argv[1], "--bench") == 0;
    const char *only = argv[1 + run.benchmark];
    run.arenas[0] = new_arena();
    run.arenas[1] = new_arena();
    (void)setvbuf(stdout, NULL, _IOLBF, 0);
    sigaction(SIGSEGV, &(struct sigaction){.sa_handler = report_fault}, NULL);

    bool found = false;
    for (size_t i = 0; i < VPVR_COUNT(families); i++) {
        if (!only || strcmp(only, families[i].name) == 0) {
            families[i].check();
            found = true;
        }
    }
    if (!found)
        give_up("usage: kernels [--bench] [FAMILY]");
    printf("%u vector kernels checked, %u failed\n", run.checked, run.failed);
    return run.failed > 0;
}
