// SPDX-License-Identifier: GPL-3.0-or-later
// Threads that take work off the one that writes the receiver's samples. That one, the leader, is
// member 0. It offers tasks, which are begun in order, and lends a hand whenever it has to wait.
// Without helpers, each task thus runs when the leader asks for it.
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

// The leader's own work bounds the speed, so more members than this would only wait.
enum { MOST_MEMBERS = 8 };

// Helpers take the earlier kind first. The tasks of each are numbered from 0.
enum task_kind { DECODING, SEARCHING, TASK_KINDS };

// At most so many tasks of a kind may be offered and not yet done.
enum { MOST_TASKS = 64 };

typedef void task_runner(void *owner, enum task_kind kind, int64_t number, int member);

struct task_queue {
    int64_t offered;
    int64_t begun;
    int64_t done;           // All the tasks before this one are.
    bool ahead[MOST_TASKS]; // the later ones that are, by their number modulo MOST_TASKS
};

struct helper {
    struct crew *crew;
    pthread_t thread;
};

struct crew {
    task_runner *run;
    void *owner;
    int members;
    struct helper helpers[MOST_MEMBERS]; // from 1 on
    pthread_mutex_t mutex;
    pthread_cond_t has_work;
    pthread_cond_t has_progress;
    struct task_queue queues[TASK_KINDS];
    bool is_dismissed;
};

// It starts zeroed. Returns false if a thread cannot be started. It is to be freed either way,
// which drops the tasks that have not begun.
bool crew_init(struct crew *crew, int members, task_runner *run, void *owner);
void crew_free(struct crew *crew);

// These three are the leader's. The first offers the next task of that kind, and the second returns
// how many are done. The third runs tasks of that kind, or waits, until `count` are.
void crew_offer(struct crew *crew, enum task_kind kind);
int64_t crew_done(struct crew *crew, enum task_kind kind);
void crew_work_until(struct crew *crew, enum task_kind kind, int64_t count);

// A task calls this to wait for all the earlier ones of its kind.
void crew_await_turn(struct crew *crew, enum task_kind kind, int64_t number);
