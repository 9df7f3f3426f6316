/* SPDX-License-Identifier: MIT */
/*
 * One background thread that runs numbered jobs in order. The owner keeps the jobs' data,
 * usually in a ring indexed by number, and collects each result at a point of its own
 * choosing, so results never depend on how fast the thread ran.
 */
#ifndef VPVR_BASE_WORKER_H
#define VPVR_BASE_WORKER_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

/* With all signals blocked, since they belong to the program's own threads. Returns an errno. */
int vpvr_start_thread(pthread_t *thread, void *(*run)(void *argument), void *argument);

struct vpvr_worker;

struct vpvr_worker *vpvr_worker_new(void (*run)(void *context, uint64_t job), void *context);
/* Waits for the running job and drops those not begun. */
void vpvr_worker_free(struct vpvr_worker *worker);

/* Queues the next job. They are numbered from 0. */
void vpvr_worker_submit(struct vpvr_worker *worker);
bool vpvr_worker_finished(struct vpvr_worker *worker, uint64_t job);
void vpvr_worker_wait(struct vpvr_worker *worker, uint64_t job);

#endif
