// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace gr::mkpolar {

// Shares a range of frames between the calling thread, which is member 0, and its helpers.
class thread_team {
public:
    using task = std::function<void(size_t member, size_t first, size_t count)>;

    thread_team() = default;
    thread_team(const thread_team &) = delete;
    thread_team &operator=(const thread_team &) = delete;
    ~thread_team() { stop(); }

    void start(size_t members) {
        stop();
        d_stopping = false;
        for (size_t member = 1; member < members; ++member)
            d_helpers.emplace_back([this, member] { help(member); });
    }

    void stop() {
        std::unique_lock lock(d_mutex);
        d_stopping = true;
        lock.unlock();
        d_work.notify_all();
        for (std::thread &helper : d_helpers)
            helper.join();
        d_helpers.clear();
    }

    // Hands out `piece` frames at a time. A helper that wakes late is not waited for.
    void run(size_t frames, size_t piece, const task &work) {
        if (d_helpers.empty() || frames <= piece) {
            work(0, 0, frames);
            return;
        }
        std::unique_lock lock(d_mutex);
        d_task = &work;
        d_next = 0;
        d_frames = d_unfinished = frames;
        d_piece = piece;
        d_work.notify_all();
        take_pieces(0, lock);
        d_done.wait(lock, [this] { return d_unfinished == 0; });
    }

private:
    void take_pieces(size_t member, std::unique_lock<std::mutex> &lock) {
        while (d_next < d_frames) {
            const size_t first = d_next;
            const size_t count = std::min(d_piece, d_frames - first);
            d_next += count;
            lock.unlock();
            (*d_task)(member, first, count);
            lock.lock();
            d_unfinished -= count;
        }
    }

    void help(size_t member) {
        std::unique_lock lock(d_mutex);
        while (!d_stopping) {
            take_pieces(member, lock);
            d_done.notify_one();
            d_work.wait(lock, [this] { return d_stopping || d_next < d_frames; });
        }
    }

    std::vector<std::thread> d_helpers;
    std::mutex d_mutex;
    std::condition_variable d_work;
    std::condition_variable d_done;
    const task *d_task = nullptr;
    size_t d_next = 0;
    size_t d_frames = 0;
    size_t d_piece = 0;
    size_t d_unfinished = 0;
    bool d_stopping = false;
};

} // namespace gr::mkpolar
