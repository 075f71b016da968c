// SPDX-License-Identifier: MIT
// Draws in GL's selection and feedback modes, which give the program primitives in place of pixels.
//
// The device shades the vertices, and records them with transform feedback. The CPU then assembles, clips and
// culls the primitives. Take a quad in line mode: drawn as a quad, it would be recorded as two triangles,
// with no way to tell its outline from its diagonal. So it is drawn as four points, and becomes a quad again
// here.
//
// Waiting for the device costs more than a small draw does. Draws therefore queue up until the buffer is full
// or the frontend needs their primitives, and changes of the name stack wait in the same queue.
#pragma once

#include <span>
#include <vector>

#include "gallium/drivers/mygpu/selection/clipper.h"
#include "gallium/drivers/mygpu/selection/recording_shader.h"
#include "gallium/drivers/mygpu/state/bound_state.h"

namespace mygpu::driver {

class Recorder {
public:
    using Range = pipe_draw_start_count_bias;
    using Function = void (*)(void* user, const uint32_t* words);

    explicit Recorder(Context& context);
    ~Recorder();
    Recorder(const Recorder&) = delete;
    Recorder& operator=(const Recorder&) = delete;

    /// False if there is no sink, so that the draw is the caller's.
    bool take_draw(const pipe_draw_info& info, uint32_t first_draw_id,
                   const pipe_draw_indirect_info* indirect, std::span<const Range> ranges);
    void call_later(Function function, void* user, std::span<const uint32_t> words);
    void finish();

    const mygpu_primitive_sink* sink = nullptr;

private:
    /// Either one strip or list of vertices, or a call.
    struct Entry {
        uint32_t draw = 0;
        uint32_t first = 0; ///< Float4 of the buffer, or word of words_
        uint32_t vertices = 0;
        Function function = nullptr;
        void* user = nullptr;
    };
    /// The twin that the device has in place of a bound shader.
    struct Stand {
        uint32_t stage = 0;
        bool with_colors = false;

        bool operator==(const Stand&) const = default;
    };

    void record_vertices(const pipe_draw_info& info, uint32_t draw_id, Range range, RecordingShader& twin);
    void record_primitives(const pipe_draw_info& info, uint32_t draw_id, const Range& range,
                           RecordingShader& twin);
    void find_runs(const pipe_draw_info& info, const Range& range);
    void make_room(uint64_t size_B);
    void emit(const pipe_draw_info& info, uint32_t draw_id, const Range& range, RecordingShader& twin);
    uint32_t describe_draw(mesa_prim topology, const VertexSlots& slots);
    void mark_replaced_state();
    [[nodiscard]] uint32_t recorded_B(const FeedbackTarget& target);

    Context& context_;
    RasterizerState discarding_;
    FeedbackTarget target_{};
    uint32_t used_B_ = 0;
    std::optional<Stand> stand_;
    bool finishing_ = false;

    std::vector<Entry> queue_;
    std::vector<RecordedDraw> draws_;
    std::vector<uint32_t> words_;
    std::vector<uint32_t> runs_; ///< the lengths of the present draw's strips
    std::vector<Outcode> outcodes_;
};

void init_selection_hooks(mygpu_hooks& hooks);

} // namespace mygpu::driver
