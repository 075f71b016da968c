// SPDX-License-Identifier: MIT
// Encodes a listing with asmjit.
#include "mygpu/device/vir/x86/listing.h"

namespace mygpu::device::vir::x86 {

Mem X86Listing::slot(Id value, uint32_t size_B, int32_t offset_B)
{
    return asmjit::x86::ptr(asmjit::x86::Gpq(kFirstSlotRegister + value), offset_B, size_B);
}

Mem X86Listing::constant(uint32_t word)
{
    const uint32_t index = words_.try_emplace(word, static_cast<uint32_t>(words_.size())).first->second;
    return asmjit::x86::ptr(Label(kWordsLabel), static_cast<int32_t>(index * sizeof word), sizeof word);
}

Mem X86Listing::constant(const Lanes& lanes, uint32_t size_B)
{
    const uint32_t index = vectors_.try_emplace(lanes, static_cast<uint32_t>(vectors_.size())).first->second;
    return asmjit::x86::ptr(Label(kVectorsLabel), static_cast<int32_t>(index * sizeof lanes), size_B);
}

void X86Listing::encode_instruction(asmjit::x86::Assembler& assembler, Line& line,
                                    const native::FrameLayout& frame)
{
    auto& operands = line.operands;
    for (Operand& operand : operands) {
        Mem& memory = operand.as<Mem>();
        if (operand.isMem() && memory.hasBaseReg() && memory.baseId() >= kFirstSlotRegister) {
            memory.addOffsetLo32(frame.offsets_B[memory.baseId() - kFirstSlotRegister]);
            memory.setBaseId(kFrame.id());
        }
    }
    if (line.decoration.mask_register != 0)
        assembler.k(asmjit::x86::KReg(line.decoration.mask_register));
    assembler.addInstOptions(line.decoration.options);
    const std::array<asmjit::Operand_, 3> rest = {operands[3], Operand(), Operand()};
    check(assembler._emit(line.id, operands[0], operands[1], operands[2], rest.data()), line.id);
}

native::Encoding X86Listing::encode(const native::FrameLayout& frame, bool with_text)
{
    asmjit::CodeHolder holder;
    check(holder.init(asmjit::Environment::host()));
    asmjit::x86::Assembler assembler(&holder);
    prepare(assembler);
    const auto embed = [&]<typename Pool>(Label label, const Pool& pool) {
        std::vector<typename Pool::key_type> values(pool.size());
        for (const auto& [value, index] : pool)
            values[index] = value;
        check(assembler.bind(label));
        check(assembler.embed(values.data(), values.size() * sizeof values[0]));
    };
    embed(Label(kVectorsLabel), vectors_);
    embed(Label(kWordsLabel), words_);
    check(assembler.align(asmjit::AlignMode::kZero, 64));

    asmjit::StringLogger logger;
    logger.addFlags(asmjit::FormatFlags::kMachineCode);
    if (with_text)
        assembler.setLogger(&logger);
    for (Line* line : finished_lines(frame)) {
        if (line->is(Kind::Label))
            check(assembler.bind(line->label()));
        else if (line->is(Kind::Jump))
            check(assembler.jmp(line->label()));
        else if (line->is(Kind::JumpIf))
            check(assembler.j(static_cast<CondCode>(line->id), line->label()));
        else
            encode_instruction(assembler, *line, frame);
    }
    assembler.resetLogger();
    return encoding_of(holder, logger);
}

} // namespace mygpu::device::vir::x86
