// SPDX-License-Identifier: MIT
// The generator's passes in order.
#include "mygpu/device/vir/native/generator.h"

#include "mygpu/device/vir/native/routine.h"
#include "mygpu/device/vir/x86/core_model.h"
#include "mygpu/device/vir/x86/halves.h"
#include "mygpu/device/vir/x86/machine.h"

namespace mygpu::device::vir {

std::unique_ptr<Routine> make_native_routine(const Program& source, VectorPath path, const char* name)
{
    using namespace x86;
    const bool is_wide = path == VectorPath::Avx512;
    Selection selection = select_instructions(is_wide ? source : split_into_halves(source), is_wide);
    // AVX2 has too few registers to gain by scheduling, and has the other half of the warp to get on with.
    if (is_wide)
        schedule(selection, kWideCore);
    Machine machine(selection, is_wide);
    emit_routine(selection, machine);
    const native::FrameLayout frame = machine.allocator.finish();
    return native::load_routine(machine.code.encode(frame, native::prints_code()), frame.size_B,
                                source.locals_B, name);
}

} // namespace mygpu::device::vir
