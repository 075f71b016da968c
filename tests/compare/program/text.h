// SPDX-License-Identifier: MIT
// The text form of programs: a line for each step, with its verb and the fields that differ from their
// defaults. A `#` starts a comment.
//
//     create to=1 to.size=130,70,1 format=rg8
//     fill context=1 to=1 to.at=64,0,0 to.size=66,70,1 color=0xff00
#pragma once

#include <string>

#include "tests/compare/program/step.h"

namespace mygpu::compare {

std::string to_text(const Step& step);
std::string to_text(const Program& program);

/// Throws std::runtime_error, which names the line, if the text is no program.
Program parse(const std::string& text);

/// The step with one field set back to its default, for each field that has another value.
std::vector<Step> simpler_steps(const Step& step);

} // namespace mygpu::compare
