// SPDX-License-Identifier: GPL-3.0-or-later
// The stream blocks' threads do every frame once. scripts/test runs this under TSan.
#include "blocks/thread_team.h"

#include <cstdio>

int main() {
    gr::mkpolar::thread_team team;
    for (size_t members = 1; members <= 4; ++members) {
        team.start(members);
        for (size_t frames = 0; frames < 300; ++frames) {
            std::vector<int> done(frames);
            std::vector<size_t> by_member(members);
            team.run(frames, 7, [&](size_t member, size_t first, size_t count) {
                by_member.at(member) += count;
                for (size_t frame = first; frame < first + count; ++frame)
                    ++done.at(frame);
            });
            if (done != std::vector<int>(frames, 1)) {
                std::printf("%zu frames on %zu threads were not each done once\n", frames, members);
                return 1;
            }
        }
    }
    return 0;
}
