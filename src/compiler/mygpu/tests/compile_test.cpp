// SPDX-License-Identifier: MIT
// The whole compiler, from NIR to disassembly.
#include "compiler/mygpu/compile.h"

#include <set>

#include <gmock/gmock.h>

#include "mygpu/isa/instruction.h"
#include "nir_builder.h"

namespace mygpu::compiler {
namespace {

using testing::HasSubstr;
using testing::Not;

class Compile : public testing::Test {
protected:
    void SetUp() override { glsl_type_singleton_init_or_ref(); }

    void TearDown() override
    {
        ralloc_free(builder_.shader);
        glsl_type_singleton_decref();
    }

    nir_builder* start(gl_shader_stage stage)
    {
        ralloc_free(builder_.shader);
        builder_ = nir_builder_init_simple_shader(stage, nir_options(), "test");
        return &builder_;
    }

    nir_def* input(int slot, const glsl_type* type, unsigned driver_location = 0)
    {
        nir_variable* variable =
            nir_create_variable_with_location(builder_.shader, nir_var_shader_in, slot, type);
        variable->data.driver_location = driver_location;
        return nir_load_var(&builder_, variable);
    }

    void output(int slot, nir_def* value)
    {
        const glsl_type* type = glsl_vec_type(value->num_components);
        nir_store_var(&builder_,
                      nir_create_variable_with_location(builder_.shader, nir_var_shader_out, slot, type),
                      value, ~0U);
    }

    nir_def* constant_buffer(int buffer, nir_def* offset)
    {
        _nir_load_ubo_indices indices{};
        indices.align_mul = 4;
        indices.range = ~0U;
        return _nir_build_load_ubo(&builder_, 1, 32, nir_imm_int(&builder_, buffer), offset, indices);
    }

    nir_def* uniform(int index) { return constant_buffer(0, nir_imm_int(&builder_, index * 4)); }

    /// The disassembly, or the error.
    std::string listing()
    {
        nir_shader_gather_info(builder_.shader, builder_.impl);
        std::string error;
        binary_ = compile(builder_.shader, error);
        return binary_ ? isa::disassemble(binary_->code) : error;
    }

    nir_builder builder_{};
    std::optional<Binary> binary_;
};

TEST_F(Compile, FusesAndReadsUniformsInPlace)
{
    nir_builder* b = start(MESA_SHADER_VERTEX);
    nir_def* attribute = input(VERT_ATTRIB_GENERIC5, glsl_float_type(), 2);
    output(VARYING_SLOT_PSIZ, nir_fadd_imm(b, nir_fmul(b, attribute, uniform(3)), 0.5));
    ASSERT_EQ(listing(), "load_input r0, location=2, component=0\n"
                         "ffma r0, r0, u3, 0.5\n"
                         "store_output r0, location=1, component=0\n"
                         "end\n");
    EXPECT_EQ(binary_->registers, 1U);
    EXPECT_EQ(binary_->descriptor.code_size_B, binary_->code.size() * 4);
}

TEST_F(Compile, RasterizerInputsBecomeSystemValues)
{
    nir_builder* b = start(MESA_SHADER_FRAGMENT);
    nir_def* w = nir_channel(b, input(VARYING_SLOT_POS, glsl_vec4_type()), 3);
    output(FRAG_RESULT_COLOR, nir_vec2(b, w, nir_channel(b, input(VARYING_SLOT_PNTC, glsl_vec4_type()), 1)));
    ASSERT_EQ(listing(), "system_value r0, value=FragCoord, component=3\n"
                         "store_output r0, location=0, component=0\n"
                         "system_value r0, value=PointCoord, component=1\n"
                         "store_output r0, location=0, component=1\n"
                         "end\n");
    EXPECT_TRUE(binary_->descriptor.broadcast_color);
}

TEST_F(Compile, JoinsNeighbouringWordsAndMarksUniformOffsets)
{
    nir_builder* b = start(MESA_SHADER_VERTEX);
    nir_def* offset = nir_ishl_imm(b, uniform(0), 4);
    nir_def* first = constant_buffer(2, offset);
    output(VARYING_SLOT_PSIZ, nir_fdiv(b, first, constant_buffer(2, nir_iadd_imm(b, offset, 4))));
    EXPECT_THAT(listing(),
                HasSubstr("load_buffer x=r0, y=r1, buffer=1, offset=r0, space=UniformBuffer, uniform\n"
                          "fdiv r0, r0, r1\n"));
}

TEST_F(Compile, WholePowersAreProducts)
{
    nir_builder* b = start(MESA_SHADER_VERTEX);
    output(VARYING_SLOT_PSIZ, nir_fpow(b, uniform(0), nir_imm_float(b, 10)));
    EXPECT_THAT(listing(), testing::StartsWith(
                               "fmul r0, u0, u0\nfmul r0, r0, r0\nfmul r0, r0, u0\nfmul r0, r0, r0\nstore"));
}

TEST_F(Compile, DivisionsShareAReciprocal)
{
    nir_builder* b = start(MESA_SHADER_VERTEX);
    nir_def* attribute = input(VERT_ATTRIB_GENERIC0, glsl_vec4_type());
    output(VARYING_SLOT_VAR0, nir_fdiv(b, nir_trim_vector(b, attribute, 3), nir_channel(b, attribute, 3)));
    const std::string text = listing();
    EXPECT_THAT(text, HasSubstr("fdiv r0, 1.0, r0"));
    EXPECT_EQ(text.find("fdiv"), text.rfind("fdiv"));
}

TEST_F(Compile, RoundedQuotientsStayExact)
{
    for (const float divisor : {41.0F, 5.0F}) {
        nir_builder* b = start(MESA_SHADER_VERTEX);
        nir_def* attribute = input(VERT_ATTRIB_GENERIC0, glsl_float_type());
        output(VARYING_SLOT_PSIZ, nir_ffloor(b, nir_fdiv(b, attribute, nir_imm_float(b, divisor))));
        EXPECT_THAT(listing(), HasSubstr(divisor == 5 ? "fmul r0, r0, 0.2" : "fdiv r0, r0, 41.0"));
    }
}

TEST_F(Compile, MarksOnlyUniformIfs)
{
    nir_builder* b = start(MESA_SHADER_FRAGMENT);
    nir_push_if(b, nir_ieq_imm(b, uniform(0), 1));
    nir_push_if(b, nir_flt_imm(b, input(VARYING_SLOT_VAR0, glsl_float_type()), 0));
    output(FRAG_RESULT_DEPTH, uniform(1));
    nir_pop_if(b, nullptr);
    output(FRAG_RESULT_DATA0, uniform(2));
    nir_pop_if(b, nullptr);
    EXPECT_THAT(listing(), testing::ContainsRegex(
                               "\nif r., uniform\n.*    if r.\n        store_output u1, location=9,"));
}

TEST_F(Compile, OnlyLargeIndexedArraysUseScratch)
{
    for (const unsigned length : {4, 100}) {
        nir_builder* b = start(MESA_SHADER_VERTEX);
        nir_variable* array =
            nir_local_variable_create(b->impl, glsl_array_type(glsl_float_type(), length, 0), "a");
        nir_store_array_var(b, array, uniform(0), uniform(1), 1);
        output(VARYING_SLOT_PSIZ, nir_load_array_var(b, array, uniform(2)));
        EXPECT_THAT(listing(), Not(HasSubstr("end_if")));
        EXPECT_EQ(binary_.value().descriptor.scratch_size_B, length == 4 ? 0 : 400);
    }
}

TEST_F(Compile, DoublesAreNativeAndLongIntegersAreNot)
{
    nir_builder* b = start(MESA_SHADER_VERTEX);
    nir_def* wide = nir_pack_64_2x32_split(b, uniform(0), uniform(1));
    output(VARYING_SLOT_PSIZ, nir_f2f32(b, nir_frcp(b, nir_imul(b, wide, wide))));
    EXPECT_THAT(listing(), testing::AllOf(HasSubstr("umul_high"), HasSubstr("ddiv"), HasSubstr("d2f")));
}

TEST_F(Compile, ClampsDoubles)
{
    nir_builder* b = start(MESA_SHADER_VERTEX);
    output(VARYING_SLOT_PSIZ, nir_f2f32(b, nir_fsat(b, nir_pack_64_2x32_split(b, uniform(0), uniform(1)))));
    EXPECT_THAT(listing(), testing::StartsWith("dmax r0, r1, u0, u1, 0, 0\ndmin r0, r1, r0, r1, 0, 1.875\n"));
}

TEST_F(Compile, RefusesWhatTheDeviceWouldFaultOn)
{
    nir_builder* b = start(MESA_SHADER_VERTEX);
    b->shader->scratch_size = 300'000;
    EXPECT_EQ(listing(), "the shader needs 300000 bytes for indexed arrays, and the limit is 262144");

    b = start(MESA_SHADER_VERTEX);
    for (int depth = 0; depth < 513; depth++) {
        nir_push_if(b, nir_ieq_imm(b, uniform(depth), 1));
        output(VARYING_SLOT_PSIZ, uniform(depth));
    }
    EXPECT_EQ(listing(), "the shader needs 513 levels of ifs and loops, and the limit is 512");

    b = start(MESA_SHADER_FRAGMENT);
    nir_def* quotient = uniform(0);
    nir_def* const divisor = uniform(1);
    for (int i = 0; i < 70'000; i++)
        quotient = nir_idiv(b, divisor, quotient);
    output(FRAG_RESULT_DATA0, quotient);
    EXPECT_THAT(listing(), HasSubstr("units of work, and the limit is 2097152"));
}

TEST_F(Compile, SaysWhatItCannotCompile)
{
    nir_builder* b = start(MESA_SHADER_VERTEX);
    output(VARYING_SLOT_PSIZ, nir_fmulz(b, uniform(0), uniform(1)));
    EXPECT_EQ(listing(), "no instruction for fmulz on 32 bits");
}

TEST(Locations, EverySlotThatPassesValuesHasItsOwn)
{
    std::vector<uint32_t> slots = {VARYING_SLOT_BFC0, VARYING_SLOT_BFC1, VARYING_SLOT_CLIP_VERTEX};
    for (uint32_t slot = VARYING_SLOT_COL0; slot <= VARYING_SLOT_VAR31; slot++) {
        if (slot <= VARYING_SLOT_TEX7 || slot >= VARYING_SLOT_VAR0)
            slots.push_back(slot);
    }
    std::set<uint32_t> locations;
    for (const uint32_t slot : slots)
        locations.insert(location_of_varying(slot));
    EXPECT_EQ(locations.size(), slots.size());
    EXPECT_EQ(*locations.begin(), static_cast<uint32_t>(spec::Location::Generic));
    EXPECT_LT(*locations.rbegin(), 64U);
}

} // namespace
} // namespace mygpu::compiler
