/* SPDX-License-Identifier: MIT */
#include "base/worker.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

#include "base/error.h"

struct vpvr_worker {
    void (*run)(void *context, uint64_t job);
    void *context;
    pthread_t thread;
    bool threaded; /* if no thread could be made, jobs run as they are submitted */
    pthread_mutex_t lock;
    pthread_cond_t changed;
    uint64_t submitted;
    uint64_t finished;
    bool quit;
};

static void *serve(void *argument)
{
    struct vpvr_worker *worker = argument;
    pthread_mutex_lock(&worker->lock);
    while (!worker->quit) {
        const uint64_t job = worker->finished;
        if (job == worker->submitted) {
            pthread_cond_wait(&worker->changed, &worker->lock);
            continue;
        }
        pthread_mutex_unlock(&worker->lock);
        worker->run(worker->context, job);
        pthread_mutex_lock(&worker->lock);
        worker->finished++;
        pthread_cond_broadcast(&worker->changed);
    }
    pthread_mutex_unlock(&worker->lock);
    return NULL;
}

int vpvr_start_thread(pthread_t *thread, void *(*run)(void *argument), void *argument)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const int failure = pthread_create(thread, NULL, run, argument);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return failure;
}

struct vpvr_worker *vpvr_worker_new(void (*run)(void *context, uint64_t job), void *context)
{
    struct vpvr_worker *worker = vpvr_alloc(sizeof *worker);
    worker->run = run;
    worker->context = context;
    pthread_mutex_init(&worker->lock, NULL);
    pthread_cond_init(&worker->changed, NULL);
    worker->threaded = vpvr_start_thread(&worker->thread, serve, worker) == 0;
    return worker;
}

void vpvr_worker_free(struct vpvr_worker *worker)
{
    if (!worker)
        return;
    pthread_mutex_lock(&worker->lock);
    worker->quit = true;
    pthread_cond_broadcast(&worker->changed);
    pthread_mutex_unlock(&worker->lock);
    if (worker->threaded)
        pthread_join(worker->thread, NULL);
    pthread_cond_destroy(&worker->changed);
    pthread_mutex_destroy(&worker->lock);
    free(worker);
}

void vpvr_worker_submit(struct vpvr_worker *worker)
{
    if (!worker->threaded) {
        worker->run(worker->context, worker->finished++);
        return;
    }
    pthread_mutex_lock(&worker->lock);
    worker->submitted++;
    pthread_cond_broadcast(&worker->changed);
    pthread_mutex_unlock(&worker->lock);
}

bool vpvr_worker_finished(struct vpvr_worker *worker, uint64_t job)
{
    pthread_mutex_lock(&worker->lock);
    const bool finished = worker->finished > job;
    pthread_mutex_unlock(&worker->lock);
    return finished;
}

void vpvr_worker_wait(struct vpvr_worker *worker, uint64_t job)
{
    pthread_mutex_lock(&worker->lock);
    while (worker->finished <= job)
        pthread_cond_wait(&worker->changed, &worker->lock);
    pthread_mutex_unlock(&worker->lock);
}
