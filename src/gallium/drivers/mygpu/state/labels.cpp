// SPDX-License-Identifier: MIT
// String markers. Mesa sends them only while streams are printed or captured.
#include <algorithm>

#include "gallium/drivers/mygpu/state/emit.h"

namespace mygpu::driver {
namespace {

void emit_string_marker(pipe_context* context, const char* characters, int length)
{
    context_of(context).batches.labels.take_marker({characters, static_cast<size_t>(std::max(length, 0))});
    state_of(context).mark(Dirty::Labels);
}

} // namespace

void emit_labels(Context& context, Batch& batch)
{
    context.batches.labels.emit_groups_and_markers(batch, batch.labels);
    context.batches.labels.emit_objects(batch, batch.labels);
}

void init_label_functions(Context& context)
{
    context.emit_string_marker = guarded<emit_string_marker>;
}

} // namespace mygpu::driver
