// SPDX-License-Identifier: MIT
// Drives Mesa's state tracker, and its post-processing filters.
#include "gallium/frontends/mygpu_osmesa/context.h"

#include <cstring>
#include <mutex>

#include "postprocess/postprocess.h"
#include "state_tracker/st_context.h"
extern "C" {
#include "postprocess/filters.h"
}

#include "gallium/frontends/mygpu_osmesa/framebuffer.h"
#include "gallium/frontends/mygpu_osmesa/screen.h"

namespace mygpu::osmesa {
namespace {

/// Mesa compares versions as numbers of two digits.
constexpr int kMaxVersionDigit = 9;

struct st_context* create_frontend(Screen& screen, const Attributes& attributes, struct st_context* shared)
{
    st_context_attribs wanted{.profile = attributes.core_profile ? API_OPENGL_CORE : API_OPENGL_COMPAT,
                              .major = attributes.major_version,
                              .minor = attributes.minor_version,
                              .options = screen.options};
    // The first context of a screen makes a table for it, with no lock.
    static std::mutex mutex;
    const std::scoped_lock lock(mutex);
    st_context_error error = ST_CONTEXT_SUCCESS;
    return st_api_create_context(&screen, &wanted, &error, shared);
}

} // namespace

Context::Context(const Attributes& attributes) : attributes_(attributes), filter_qualities_(PP_FILTERS) {}

Context::~Context()
{
    // Programs often free their buffer first.
    buffer_ = {};
    pp_free(filters_);
    if (frontend_ != nullptr)
        st_destroy_context(frontend_);
}

Context* Context::create(const Attributes& attributes, const Context* shared)
try {
    if (!is_buffer_format(attributes.format) || attributes.major_version > kMaxVersionDigit ||
        attributes.minor_version > kMaxVersionDigit || shared_screen() == nullptr)
        return nullptr;
    auto* context = new Context(attributes);
    context->frontend_ = create_frontend(*shared_screen(), attributes, shared ? shared->frontend_ : nullptr);
    if (context->frontend_ == nullptr) {
        context->destroy();
        return nullptr;
    }
    context->frontend_->frontend_context = context;
    return context;
} catch (const std::exception&) {
    return nullptr;
}

void Context::destroy()
{
    delete this;
}

Context* Context::current()
{
    const struct st_context* frontend = st_api_get_current();
    return frontend != nullptr && is_shared_screen(frontend->frontend_screen)
               ? static_cast<Context*>(frontend->frontend_context)
               : nullptr;
}

void Context::release_current()
{
    if (current() != nullptr)
        st_api_make_current(nullptr, nullptr, nullptr);
}

int Context::max_size()
{
    return shared_screen() ? static_cast<int>(shared_screen()->screen->caps.max_texture_2d_size) : 0;
}

bool Context::make_current(const Buffer& buffer)
try {
    const std::optional<PixelFormat> pixels = find_pixel_format(attributes_.format, buffer.type);
    if (!pixels || buffer.pixels == nullptr || std::min(buffer.width, buffer.height) < 1 ||
        std::max(buffer.width, buffer.height) > max_size())
        return false;
    std::unique_ptr<Framebuffer> fresh;
    if (!framebuffer_ || !framebuffer_->fits(*pixels, buffer.width, buffer.height))
        fresh = std::make_unique<Framebuffer>(*frontend_->pipe, attributes_, *pixels, buffer.width,
                                              buffer.height);
    Framebuffer* const target = fresh ? fresh.get() : framebuffer_.get();
    if (!st_api_make_current(frontend_, target, target))
        return false;
    buffer_ = buffer;
    if (fresh) {
        const bool is_first = !framebuffer_;
        framebuffer_ = std::move(fresh);
        // Only here does Mesa let go of the images of a framebuffer that is gone.
        st_api_make_current(frontend_, target, target);
        if (is_first)
            start_filters();
    }
    return true;
} catch (const std::exception&) {
    return false;
}

void Context::present()
{
    if (buffer_.pixels == nullptr)
        return;
    if (filters_ != nullptr)
        pp_run(filters_, framebuffer_->color(), framebuffer_->color(), framebuffer_->depth());
    framebuffer_->copy_out(buffer_.pixels, pixel_store);
}

Depths Context::depths()
try {
    if (!framebuffer_ || framebuffer_->depth() == nullptr)
        return {};
    // Mesa holds back the vertices between glBegin and glEnd.
    if (current() == this)
        st_context_flush(frontend_, 0, nullptr, nullptr, nullptr);
    return {framebuffer_->copy_depths().data(),
            static_cast<int>(util_format_get_blocksize(framebuffer_->depth()->format))};
} catch (const std::exception&) {
    return {};
}

void Context::set_filter(const char* name, unsigned quality)
{
    for (size_t i = 0; i < filter_qualities_.size(); i++) {
        const bool lacks_input = pp_filters[i].main == pp_jimenezmlaa && attributes_.depth_bits == 0;
        if (std::strcmp(pp_filters[i].name, name) == 0 && !lacks_input)
            filter_qualities_[i] = quality;
    }
}

void Context::start_filters()
{
    filters_ = pp_init(frontend_->pipe, filter_qualities_.data(), frontend_->cso_context, frontend_,
                       st_context_invalidate_state);
    if (filters_ != nullptr)
        pp_init_fbos(filters_, buffer_.width, buffer_.height);
}

} // namespace mygpu::osmesa
