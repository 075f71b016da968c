// SPDX-License-Identifier: MIT
// Each context stays current in a thread of its own, since making another current would flush it. The
// threads take turns, so only the driver's own work runs side by side.
#include "tests/compare/gl/executor.h"

#include <condition_variable>
#include <functional>
#include <thread>
#include <utility>

#include "tests/compare/gl/drawing.h"
#include "tests/compare/gl/transfers.h"
#include "tests/compare/program/text.h"

namespace mygpu::compare {
namespace {

constexpr harness::Api kApi = {harness::Profile::Core, 4, 5};

class SecondThread {
public:
    ~SecondThread()
    {
        call([&] { stop_ = true; });
        thread_.join();
    }

    /// Returns, or throws, when the task has.
    void call(std::function<void()> task)
    {
        std::unique_lock lock(mutex_);
        task_ = std::move(task);
        changed_.notify_all();
        changed_.wait(lock, [&] { return !task_; });
        if (thrown_)
            std::rethrow_exception(std::exchange(thrown_, nullptr));
    }

private:
    void serve()
    {
        std::unique_lock lock(mutex_);
        while (!stop_) {
            changed_.wait(lock, [&] { return bool(task_); });
            try {
                task_();
            } catch (...) {
                thrown_ = std::current_exception();
            }
            task_ = nullptr;
            changed_.notify_all();
        }
    }

    std::mutex mutex_;
    std::condition_variable changed_;
    std::function<void()> task_;
    std::exception_ptr thrown_;
    bool stop_ = false;
    std::thread thread_{[this] { serve(); }};
};

GLenum gl_target(Counter counter)
{
    constexpr GLenum kTargets[] = {GL_SAMPLES_PASSED, GL_ANY_SAMPLES_PASSED, GL_PRIMITIVES_GENERATED};
    return kTargets[size_t(counter)];
}

/// In the order of Path.
constexpr GLbitfield kBarrierBits[] = {
    GL_ALL_BARRIER_BITS,           GL_TEXTURE_FETCH_BARRIER_BIT, GL_SHADER_IMAGE_ACCESS_BARRIER_BIT,
    GL_SHADER_STORAGE_BARRIER_BIT, GL_UNIFORM_BARRIER_BIT,       GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT,
    GL_ELEMENT_ARRAY_BARRIER_BIT,  GL_PIXEL_BUFFER_BARRIER_BIT,  GL_TEXTURE_UPDATE_BARRIER_BIT,
    GL_BUFFER_UPDATE_BARRIER_BIT,  GL_FRAMEBUFFER_BARRIER_BIT,   GL_TRANSFORM_FEEDBACK_BARRIER_BIT,
    GL_QUERY_BUFFER_BARRIER_BIT,
};

/// One context, with what it does not share.
class Runner {
public:
    Runner(Objects& objects, const Runner* first)
        : context_(kApi, first ? &first->context_ : nullptr), objects_(objects), drawing_(objects)
    {
        glEnable(GL_DEBUG_OUTPUT);
        glEnable(GL_DEBUG_OUTPUT_SYNCHRONOUS);
        glDebugMessageControl(GL_DONT_CARE, GL_DONT_CARE, GL_DONT_CARE, 0, nullptr, GL_FALSE);
        glDebugMessageControl(GL_DEBUG_SOURCE_API, GL_DEBUG_TYPE_ERROR, GL_DONT_CARE, 0, nullptr, GL_TRUE);
    }

    /// Returns what a check reads.
    std::vector<uint8_t> run(const Step& step)
    {
        if (std::exchange(must_rebind, false))
            drawing_.unbind_all();
        if (step.condition != 0)
            glBeginConditionalRender(queries_.at(step.condition),
                                     step.inverted ? GL_QUERY_WAIT_INVERTED : GL_QUERY_WAIT);
        objects_.apply(step);
        std::vector<uint8_t> reading = carry_out(step);
        if (step.condition != 0)
            glEndConditionalRender();
        if (glGetError() != GL_NO_ERROR) {
            std::array<char, 4096> message = {};
            glGetDebugMessageLog(1, message.size(), nullptr, nullptr, nullptr, nullptr, nullptr,
                                 message.data());
            throw std::runtime_error(std::string(message.data()) + ", at: " + to_text(step));
        }
        return reading;
    }

    /// Deleting a query also ends it.
    void end_program()
    {
        for (const auto& [number, name] : std::exchange(queries_, {}))
            glDeleteQueries(1, &name);
        drawing_.unbind_all();
        glFinish();
    }

    bool must_rebind = false;
    GLsync awaited = nullptr; ///< for the next Wait

private:
    std::vector<uint8_t> query_result(const Step& step) const
    {
        const GLuint query = queries_.at(step.query);
        GLuint result = 0;
        if (step.to)
            glGetQueryBufferObjectuiv(query, objects_.name(step.to), GL_QUERY_RESULT, step.to.at.x);
        else
            glGetQueryObjectuiv(query, GL_QUERY_RESULT, &result);
        return {uint8_t(result), uint8_t(result >> 8), uint8_t(result >> 16), uint8_t(result >> 24)};
    }

    GLenum query_target(const Step& step) const
    {
        return gl_target(objects_.inventory().contexts[step.context].queries.at(step.query).counter);
    }

    std::vector<uint8_t> carry_out(const Step& step)
    {
        switch (step.verb) {
        case Verb::Download:
            return download(objects_, step);
        case Verb::QueryResult:
            return query_result(step);
        default:
            issue(step);
            return {};
        }
    }

    void issue(const Step& step)
    {
        switch (step.verb) {
        case Verb::Upload:
            return upload(objects_, step);
        case Verb::Fill:
            return fill(objects_, step);
        case Verb::Copy:
            return copy(objects_, step);
        case Verb::Blit:
            return blit(objects_, step);
        case Verb::Mipmap:
            return glGenerateTextureMipmap(objects_.name(step.to));
        case Verb::Invalidate:
            return invalidate(objects_, step);
        case Verb::Framebuffer:
            return drawing_.bind_framebuffer(step);
        case Verb::Clear:
            return drawing_.clear(step);
        case Verb::Draw:
            return drawing_.draw(step);
        case Verb::Dispatch:
            return drawing_.dispatch(step);
        case Verb::BeginQuery:
            if (!queries_.contains(step.query))
                glGenQueries(1, &queries_[step.query]);
            return glBeginQuery(query_target(step), queries_[step.query]);
        case Verb::EndQuery:
            return glEndQuery(query_target(step));
        case Verb::Barrier:
            return glMemoryBarrier(kBarrierBits[size_t(step.path)]);
        case Verb::TextureBarrier:
            return glTextureBarrier();
        case Verb::Flush:
            return glFlush();
        case Verb::Finish:
            return glFinish();
        case Verb::Wait:
            glWaitSync(awaited, 0, GL_TIMEOUT_IGNORED);
            glDeleteSync(awaited);
            return drawing_.unbind_all();
        default:
            return;
        }
    }

    const harness::Context context_;
    Objects& objects_;
    Drawing drawing_;
    std::map<int, GLuint> queries_;
};

} // namespace

struct Executor::State {
    void in_context(int context, const std::function<void()>& task)
    {
        context == 0 ? task() : thread.call(task);
    }

    Objects objects;
    SecondThread thread;
    std::array<std::unique_ptr<Runner>, kContexts> runners;
};

Executor::Executor() : state_(std::make_unique<State>())
{
    auto& runners = state_->runners;
    for (int context = 0; context < kContexts; context++)
        state_->in_context(
            context, [&] { runners[context] = std::make_unique<Runner>(state_->objects, runners[0].get()); });
}

Executor::~Executor()
{
    state_->thread.call([&] { state_->runners[1].reset(); });
}

std::string Executor::renderer() const
{
    return std::string(harness::renderer());
}

Readings Executor::run(const Program& program)
{
    Readings readings;
    for (const Step& step : program) {
        Runner& runner = *state_->runners[step.context];
        const int other = 1 - step.context;
        if (step.verb == Verb::Wait) {
            state_->in_context(other, [&] {
                runner.awaited = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
                glFlush();
            });
        }
        state_->runners[other]->must_rebind |= step.verb == Verb::Finish;
        state_->in_context(step.context, [&] {
            std::vector<uint8_t> reading = runner.run(step);
            if (step.is_check())
                readings.push_back(std::move(reading));
        });
    }
    for (int context = 0; context < kContexts; context++)
        state_->in_context(context, [&] { state_->runners[context]->end_program(); });
    state_->objects.delete_all();
    return readings;
}

} // namespace mygpu::compare
