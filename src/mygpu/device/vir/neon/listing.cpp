// SPDX-License-Identifier: MIT
// Encodes a listing with asmjit.
#include "mygpu/device/vir/neon/listing.h"

namespace mygpu::device::vir::neon {
namespace {

using asmjit::a64::Assembler;

bool offset_fits(const Mem& address)
{
    const int32_t offset_B = address.offsetLo32();
    const auto size_B = static_cast<int32_t>(address.signature().size());
    if (size_B == 0)
        return offset_B == 0;
    return (offset_B >= -256 && offset_B < 256) ||
           (offset_B > 0 && offset_B % size_B == 0 && offset_B / size_B < 4096);
}

} // namespace

Mem NeonListing::at(const Gp& base, int64_t offset_B, uint32_t size_B)
{
    Mem address(base, static_cast<int32_t>(offset_B));
    address.setSignature(address.signature() | asmjit::OperandSignature::fromSize(size_B));
    return address;
}

Mem NeonListing::constant(const std::array<uint32_t, 4>& lanes)
{
    const uint32_t index =
        constants_.try_emplace(lanes, static_cast<uint32_t>(constants_.size())).first->second;
    return at(kConstants, int64_t{index} * int64_t{sizeof lanes}, sizeof lanes);
}

void NeonListing::resolve_address(Assembler& assembler, Mem& address, const native::FrameLayout& frame)
{
    // Offsets reach much further upwards, so slots are counted from the start of the frame.
    if (address.baseId() >= kFirstSlotRegister)
        address = at(kFrame, int64_t{frame.size_B} + frame.offsets_B[address.baseId() - kFirstSlotRegister],
                     address.signature().size());
    if (address.baseId() == Gp::kIdSp || offset_fits(address))
        return;
    const GpX base(address.baseId());
    const int64_t offset_B = address.offsetLo32();
    if (offset_B > 0 && offset_B < 4096) {
        check(assembler.add(kFarAddress, base, offset_B));
    } else {
        check(assembler.mov(kFarAddress, offset_B));
        check(assembler.add(kFarAddress, base, kFarAddress));
    }
    address = Mem(kFarAddress);
}

void NeonListing::encode_instruction(Assembler& assembler, Line& line, const native::FrameLayout& frame)
{
    auto& operands = line.operands;
    if (line.id == Inst::kIdTbl_v && operands[1].isImm()) {
        const auto table = [&](uint32_t i) {
            return asmjit::a64::v(operands[1].as<Imm>().valueAs<uint32_t>() + i).b16();
        };
        return check(
            assembler.emit(line.id, operands[0], table(0), table(1), table(2), table(3), operands[2]),
            line.id);
    }
    if (operands[1].isMem())
        resolve_address(assembler, operands[1].as<Mem>(), frame);
    const std::array<asmjit::Operand_, 3> rest = {operands[3], Operand(), Operand()};
    check(assembler._emit(line.id, operands[0], operands[1], operands[2], rest.data()), line.id);
}

void NeonListing::encode_jump_if(Assembler& assembler, const native::Condition& condition, Label target)
{
    if (condition.code < kIsZero)
        check(assembler.b(static_cast<CondCode>(condition.code), target));
    else
        check(assembler.emit(condition.code == kIsZero ? Inst::kIdCbz : Inst::kIdCbnz, condition.tested,
                             target));
}

native::Encoding NeonListing::encode(const native::FrameLayout& frame, bool with_text)
{
    asmjit::CodeHolder holder;
    check(holder.init(asmjit::Environment::host()));
    Assembler assembler(&holder);
    prepare(assembler);
    std::vector<std::array<uint32_t, 4>> pool(constants_.size());
    for (const auto& [lanes, index] : constants_)
        pool[index] = lanes;
    check(assembler.embed(pool.data(), pool.size() * sizeof pool[0]));
    check(assembler.align(asmjit::AlignMode::kZero, 64));

    asmjit::StringLogger logger;
    logger.addFlags(asmjit::FormatFlags::kMachineCode);
    if (with_text)
        assembler.setLogger(&logger);
    // A conditional jump reaches 1 MiB, and no line becomes more than six instructions.
    constexpr size_t kMostLinesInReach = (1 << 20) / (6 * 4);
    const std::vector<Line*> lines = finished_lines(frame);
    for (Line* line : lines) {
        const native::Condition condition{line->id, line->operands[1]};
        if (line->is(Kind::Instruction)) {
            encode_instruction(assembler, *line, frame);
        } else if (line->is(Kind::Label)) {
            check(assembler.bind(line->label()));
        } else if (line->is(Kind::Jump)) {
            check(assembler.b(line->label()));
        } else if (lines.size() <= kMostLinesInReach) {
            encode_jump_if(assembler, condition, line->label());
        } else {
            const Label onwards = assembler.newLabel();
            encode_jump_if(assembler, !condition, onwards);
            check(assembler.b(line->label()));
            check(assembler.bind(onwards));
        }
    }
    assembler.resetLogger();
    return encoding_of(holder, logger);
}

} // namespace mygpu::device::vir::neon
