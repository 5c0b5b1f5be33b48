// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receive/crew.h"

#include "support/assertion.h"

// Runs the next task of that kind, if there is one. The caller holds the mutex.
static bool run_next(struct crew *self, enum task_kind kind, int member) {
    struct task_queue *queue = &self->queues[kind];
    if (queue->begun == queue->offered)
        return false;
    const int64_t number = queue->begun++;
    pthread_mutex_unlock(&self->mutex);
    self->run(self->owner, kind, number, member);
    pthread_mutex_lock(&self->mutex);
    queue->ahead[number % MOST_TASKS] = true;
    for (; queue->ahead[queue->done % MOST_TASKS]; ++queue->done)
        queue->ahead[queue->done % MOST_TASKS] = false;
    pthread_cond_broadcast(&self->has_progress);
    return true;
}

static void *help(void *helper) {
    struct crew *self = ((struct helper *)helper)->crew;
    const int member = (int)((struct helper *)helper - self->helpers);
    pthread_mutex_lock(&self->mutex);
    while (!self->is_dismissed)
        if (!run_next(self, DECODING, member) && !run_next(self, SEARCHING, member))
            pthread_cond_wait(&self->has_work, &self->mutex);
    pthread_mutex_unlock(&self->mutex);
    return NULL;
}

bool crew_init(struct crew *self, int members, task_runner *run, void *owner) {
    ASSERT(members >= 1 && members <= MOST_MEMBERS);
    self->run = run;
    self->owner = owner;
    pthread_mutex_init(&self->mutex, NULL);
    pthread_cond_init(&self->has_work, NULL);
    pthread_cond_init(&self->has_progress, NULL);
    for (self->members = 1; self->members < members; ++self->members) {
        struct helper *helper = &self->helpers[self->members];
        helper->crew = self;
        if (pthread_create(&helper->thread, NULL, help, helper) != 0)
            return false;
    }
    return true;
}

void crew_free(struct crew *self) {
    if (self->members == 0)
        return;
    pthread_mutex_lock(&self->mutex);
    self->is_dismissed = true;
    pthread_cond_broadcast(&self->has_work);
    pthread_mutex_unlock(&self->mutex);
    for (int member = 1; member < self->members; ++member)
        pthread_join(self->helpers[member].thread, NULL);
    pthread_cond_destroy(&self->has_progress);
    pthread_cond_destroy(&self->has_work);
    pthread_mutex_destroy(&self->mutex);
}

void crew_offer(struct crew *self, enum task_kind kind) {
    pthread_mutex_lock(&self->mutex);
    ++self->queues[kind].offered;
    ASSERT(self->queues[kind].offered - self->queues[kind].done < MOST_TASKS);
    pthread_mutex_unlock(&self->mutex);
    pthread_cond_signal(&self->has_work);
}

int64_t crew_done(struct crew *self, enum task_kind kind) {
    pthread_mutex_lock(&self->mutex);
    const int64_t done = self->queues[kind].done;
    pthread_mutex_unlock(&self->mutex);
    return done;
}

void crew_work_until(struct crew *self, enum task_kind kind, int64_t count) {
    pthread_mutex_lock(&self->mutex);
    ASSERT(count <= self->queues[kind].offered);
    while (self->queues[kind].done < count)
        if (!run_next(self, kind, 0))
            pthread_cond_wait(&self->has_progress, &self->mutex);
    pthread_mutex_unlock(&self->mutex);
}

void crew_await_turn(struct crew *self, enum task_kind kind, int64_t number) {
    pthread_mutex_lock(&self->mutex);
    while (self->queues[kind].done < number)
        pthread_cond_wait(&self->has_progress, &self->mutex);
    pthread_mutex_unlock(&self->mutex);
}
