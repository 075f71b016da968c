// SPDX-License-Identifier: MIT
// The generator's passes in order.
#include "mygpu/device/vir/native/generator.h"

#include "mygpu/device/vir/native/routine.h"
#include "mygpu/device/vir/neon/machine.h"
#include "mygpu/device/vir/neon/select.h"

namespace mygpu::device::vir {

std::unique_ptr<Routine> make_native_routine(const Program& program, VectorPath /*path*/, const char* name)
{
    const native::Selection selection = neon::select_instructions(program);
    neon::NeonMachine machine(selection);
    emit_routine(machine);
    const native::FrameLayout frame = machine.allocator.finish();
    return native::load_routine(machine.code.encode(frame, native::prints_code()), frame.size_B,
                                program.locals_B, name);
}

} // namespace mygpu::device::vir
