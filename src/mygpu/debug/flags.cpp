// SPDX-License-Identifier: MIT
// Reads MESA_DEBUG.
#include "mygpu/debug/flags.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>

namespace mygpu::debug {
namespace {

struct Word {
    Flag flag;
    std::string_view name;
    std::string_view meaning;
};

// Mesa finds its own words by substring, so none of these may contain one of them.
constexpr Word kWords[] = {
    {Flag::Cs, "cs", "print each submitted command stream"},
    {Flag::Addresses, "addresses", "with cs: print GPU addresses in place of stable names"},
    {Flag::Shaders, "shaders", "print each shader's NIR and disassembly"},
    {Flag::ShaderDb, "shaderdb", "print shader statistics in shader-db's form"},
    {Flag::Vir, "vir", "print the device's vector IR and host code"},
    {Flag::Layout, "layout", "print each resource's layout"},
    {Flag::Perf, "perf", "report stalls and slow paths"},
    {Flag::Sync, "sync", "wait for each submission to end"},
    {Flag::Validate, "validate", "validate the compiler's IR and the vector IR after each pass"},
    {Flag::Linear, "linear", "do not tile images"},
    {Flag::NoCompress, "nocompress", "no lossless compression or fast clears"},
    {Flag::NoOpt, "noopt", "no optimisation in the compiler's back end"},
    {Flag::NoVirOpt, "noviropt", "interpret the device's vector IR without optimising it"},
    {Flag::NoCache, "nocache",
     "give each buffer fresh memory, so that a stale address faults; keep no decoded textures"},
    {Flag::NoReorder, "noreorder", "submit a batch when the framebuffer changes"},
    {Flag::NoFold, "nofold", "resolve samples in a pass of its own, not as the pass that drew them ends"},
    {Flag::NoHide, "nohide", "shade even the fragments that a later opaque draw covers"},
    {Flag::NoRun, "norun", "end each job of the embedded device without running it, to time the rest"},
    {Flag::Help, "help", "print this list"},
};

constexpr uint64_t bit(Flag flag)
{
    return uint64_t{1} << static_cast<unsigned>(flag);
}

/// Folds ASCII itself, as the program's locale may have other ideas about the letter I.
bool is_spelling_of(std::string_view word, std::string_view name)
{
    return std::equal(word.begin(), word.end(), name.begin(), name.end(),
                      [](char typed, char lower) { return typed == lower || typed == lower - 'a' + 'A'; });
}

uint64_t read_environment()
{
    const char* list = std::getenv("MESA_DEBUG");
    const uint64_t flags = list ? parse_flags(list) : 0;
    if (flags & bit(Flag::Help))
        std::fputs(describe_flags().c_str(), stderr);
    return flags;
}

} // namespace

#ifdef NDEBUG
const uint64_t enabled_flags = read_environment();
#else
const uint64_t enabled_flags = read_environment() | bit(Flag::Validate);
#endif

uint64_t parse_flags(std::string_view list)
{
    uint64_t flags = 0;
    while (!list.empty()) {
        const std::string_view typed = list.substr(0, list.find_first_of(",;: \t\r\n"));
        for (const Word& word : kWords) {
            if (is_spelling_of(typed, word.name))
                flags |= bit(word.flag);
        }
        list.remove_prefix(std::min(typed.size() + 1, list.size()));
    }
    return flags;
}

std::string describe_flags()
{
    constexpr size_t kNameWidth = 12;
    std::string text = "mygpu's words in MESA_DEBUG, separated by commas:\n";
    for (const Word& word : kWords) {
        text.append("  ").append(word.name).append(kNameWidth - word.name.size(), ' ');
        text.append(word.meaning).append("\n");
    }
    return text + "Mesa's own keep their meaning: silent, flush, context, incomplete_tex, incomplete_fbo.\n";
}

} // namespace mygpu::debug
