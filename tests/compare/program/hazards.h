// SPDX-License-Identifier: MIT
// Builds programs in which GL defines the order of all accesses that conflict.
//
// GL orders most commands of a context by itself. The exceptions each need a step in between:
//
//     another context's access                          Wait, or that context's Finish
//     an unsynchronised or persistent map               Finish
//     a shader's store, before or after                 Barrier, for the later access's path
//     sampling an attachment, and drawing to it         TextureBarrier
//
// Only accesses to the same texels conflict, and nothing is put between others.
#pragma once

#include "tests/compare/program/accesses.h"

namespace mygpu::compare {

class ProgramBuilder {
public:
    /// Whether the step is valid, and does not race with itself.
    bool accepts(const Step& step) const;
    /// The next step that must come before an accepted one, if any must.
    std::optional<Step> needed_before(const Step& step) const;
    /// Appends the step, after those that it needs. False, and nothing is done, if it is not accepted.
    bool add(const Step& step);

    const Inventory& inventory() const { return inventory_; }
    const Program& program() const { return program_; }

private:
    struct Earlier {
        Access access;
        int context;
        unsigned barriers = 0; ///< a bit for each Path that has had one since
        bool texture_barrier = false;
        bool waited_for = false;
        bool finished = false;
    };

    std::optional<Step> needed_between(const Earlier& earlier, const Access& later, const Step& step) const;
    bool samples_attachment(const Step& step) const;
    bool reads_own_pixel(const Step& step, const Access& drawn, const Access& sampled) const;
    bool changes_attachments(const Step& step) const;
    void append(const Step& step);

    Inventory inventory_;
    Program program_;
    std::vector<Earlier> earlier_;
};

/// The program without the steps that are not accepted, and with those that the rest need.
Program repaired(const Program& program);

} // namespace mygpu::compare
