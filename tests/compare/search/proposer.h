// SPDX-License-Identifier: MIT
// Makes up steps that are likely to be valid. ProgramBuilder decides whether they are.
//
// Each program has a taste of its own: a few formats, targets and kinds of draw, and one size that most of
// its images have. Its steps therefore meet in the same objects and passes, and llvmpipe has little to
// compile.
#pragma once

#include <functional>

#include "tests/compare/program/inventory.h"
#include "tests/compare/search/dice.h"

namespace mygpu::compare {

class Proposer {
public:
    Proposer(Dice& dice, const Inventory& inventory);

    Step propose(Verb verb, int context);
    /// A step that gives all of a level defined contents.
    Step initialise(const Place& level, int context);
    /// Tells it of a step that was taken, so that the next ones can work on or beside the same texels.
    void follow(const Step& step);

private:
    using Filter = std::function<bool(const Object&)>;

    // In proposer.cpp: what all verbs share, and new objects.
    /// All of a level of an object that passes the filter, or no place.
    Place any_level(const Filter& filter);
    Place any_part(const Filter& filter);
    /// A range of a buffer, of that size if it is not 0.
    Place any_bytes(int size_B, int alignment_B);
    /// A part of what was just written, of an attachment, or else of any object that passes the filter.
    Place attached_or_any(const Step& step, int percent, const Filter& filter);
    /// What the last step wrote, or a part of the same level that lies beside it.
    Place near_last_write();
    FormatId any_format(const std::function<bool(FormatId)>& filter);
    int new_number();
    void create(Step& step);
    void view(Step& step);
    void query(Step& step);

    // In propose_transfers.cpp.
    void transfer(Step& step, Place& object, Place& buffer);
    void copy(Step& step);
    void blit(Step& step);
    void invalidate(Step& step);

    // In propose_draws.cpp.
    Step new_material();
    void framebuffer(Step& step);
    void clear(Step& step);
    void shader_resources(Step& step);
    void draw(Step& step);
    void dispatch(Step& step);

    Dice& dice_;
    const Inventory& inventory_;
    Place last_write_;
    int last_writer_ = 0; ///< a context
    Vec usual_size_;
    int attachment_percent_; ///< how often a draw samples an attachment
    std::vector<FormatId> formats_;
    std::vector<Target> targets_;
    std::vector<Step> materials_;    ///< draws with only the state that selects a shader's code
    std::vector<Step> framebuffers_; ///< those proposed so far, to come back to
};

inline bool is_any(const Object&)
{
    return true;
}

inline bool is_image(const Object& object)
{
    return !object.is_buffer();
}

} // namespace mygpu::compare
