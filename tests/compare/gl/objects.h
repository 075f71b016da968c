// SPDX-License-Identifier: MIT
// The GL names of a program's textures, renderbuffers and buffers, which its contexts share.
#pragma once

#include "harness/context.h"
#include "tests/compare/program/inventory.h"

namespace mygpu::compare {

GLenum gl_target(Target target);

class Objects {
public:
    /// Follows any step, and carries out those that create or delete.
    void apply(const Step& step);
    void delete_all();

    const Inventory& inventory() const { return inventory_; }
    const Object& operator[](const Place& place) const { return inventory_[place]; }
    /// 0 for no place.
    GLuint name(const Place& place) const { return place ? names_.at(place.object) : 0; }
    /// Where a place in a persistent buffer is mapped.
    uint8_t* mapped(const Place& place) const { return maps_.at(place.object) + place.at.x; }
    /// Changes whenever a name may have come to mean something else.
    int generation() const { return generation_; }

private:
    void release(int number);
    void create(const Step& step);

    Inventory inventory_;
    std::map<int, GLuint> names_;
    std::map<int, uint8_t*> maps_;
    int generation_ = 0;
};

/// A framebuffer object of the current context.
class Framebuffer {
public:
    /// With the attachments of a step that binds one.
    Framebuffer(const Objects& objects, const Step& step);
    /// With one attachment: the place's layer.
    Framebuffer(const Objects& objects, const Place& place);
    ~Framebuffer() { glDeleteFramebuffers(1, &name_); }
    Framebuffer(const Framebuffer&) = delete;
    Framebuffer& operator=(const Framebuffer&) = delete;

    GLuint name() const { return name_; }

    /// Where the first attachment of a format goes.
    static GLenum attachment_for(const Format& format);

private:
    void attach(const Objects& objects, GLenum attachment, const Place& place, bool layered) const;

    GLuint name_ = 0;
};

} // namespace mygpu::compare
