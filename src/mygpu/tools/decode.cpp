// SPDX-License-Identifier: MIT
// `mygpu decode`.
#include "mygpu/capture/player.h"
#include "mygpu/decode/decoder.h"
#include "mygpu/decode/json_sink.h"
#include "mygpu/decode/text_sink.h"
#include "mygpu/tools/commands.h"

namespace mygpu::tools {

ExitStatus run_decode(const Arguments& arguments)
{
    const SubmissionFilter selection(arguments);
    decode::TextSink text(stdout);
    decode::JsonSink json(stdout);
    decode::Decoder decoder(arguments.has("--json") ? static_cast<decode::Sink&>(json) : text,
                            {arguments.has("--addresses"), arguments.number("--draw")});
    capture::Player player(arguments.operands()[0]);
    bool printed = false;
    for (auto job = player.next_job(); job && !selection.ends_before(job->position);
         job = player.next_job()) {
        if (selection.contains(job->position))
            printed |= decoder.decode(player.memory(), job->stream_address, job->position, player.binds());
    }
    if (!printed)
        throw Error(kNothingSelected);
    return ExitStatus::Success;
}

} // namespace mygpu::tools
