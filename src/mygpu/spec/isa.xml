<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: MIT -->
<!--
  An instruction is a list of 16-bit slots: its opcode, destinations, sources and modifiers, in the order given
  here, padded with zero to a whole word. Its 32-bit literals follow, in the order of their sources.
  An operand's top two bits are its OperandKind, and the rest its index.

  `dst`, `src` and `mod` name the slots. A name that ends in `?` may be none. A modifier is `name:Type`, where the
  type is an enum, `uint` or `bool`; `=n` gives its value where assembly leaves it out. `effect` marks what must be kept
  and kept in order; `ordered` reads what effects write; `warp` depends on which other lanes are active.

  Every opcode and enum value states its number. An instruction's length follows from its opcode, so the slots of a
  released instruction never change: one that needs more slots is a new instruction, with a number of its own.

  Opcodes 324 to 351 are kept for more buffer instructions: those that take a 64-bit pointer in two registers, and
  those that move 8 or 16 bits. They then lie in the range by which the device knows a buffer instruction.
-->
<isa registers="128" uniforms="16384" doc="A warp is 16 lanes. Registers hold 32 bits a lane, start as zero, and are written only in active lanes. An instruction reads all its sources before it writes. A boolean is all ones or zero. A 64-bit value is any two registers, low half first. Floats round to nearest even, and denormals count as zero.">
  <enum name="OperandKind" doc="The top two bits of a destination or a source.">
    <value name="None" value="0"/>
    <value name="Register" value="1"/>
    <value name="Uniform" value="2"/>
    <value name="Literal" value="3"/>
  </enum>
  <enum name="Space" doc="What a buffer access addresses.">
    <value name="Uniforms" value="0"/>
    <value name="Constants" value="1"/>
    <value name="UniformBuffer" value="2"/>
    <value name="StorageBuffer" value="3"/>
    <value name="Shared" value="4"/>
    <value name="Scratch" value="5"/>
  </enum>
  <enum name="AtomicOp">
    <value name="Add" value="0"/>
    <value name="MinSigned" value="1"/>
    <value name="MinUnsigned" value="2"/>
    <value name="MaxSigned" value="3"/>
    <value name="MaxUnsigned" value="4"/>
    <value name="And" value="5"/>
    <value name="Or" value="6"/>
    <value name="Xor" value="7"/>
    <value name="Exchange" value="8"/>
    <value name="CompareExchange" value="9"/>
    <value name="FloatAdd" value="10"/>
    <value name="FloatMin" value="11"/>
    <value name="FloatMax" value="12"/>
    <value name="IncrementWrap" value="13"/>
    <value name="DecrementWrap" value="14"/>
  </enum>
  <enum name="SystemValue" doc="Vectors are read one component at a time.">
    <value name="LaneIndex" value="0"/>
    <value name="VertexId" value="1" doc="With the base vertex."/>
    <value name="InstanceId" value="2" doc="Without the base instance."/>
    <value name="FirstVertex" value="3" doc="The base vertex of an indexed draw, else the first vertex."/>
    <value name="IsIndexed" value="4"/>
    <value name="BaseInstance" value="5"/>
    <value name="DrawId" value="6"/>
    <value name="PrimitiveId" value="7"/>
    <value name="InvocationId" value="8"/>
    <value name="PatchVertices" value="9"/>
    <value name="TessCoord" value="10"/>
    <value name="FragCoord" value="11" doc="Window coordinates with centres at halves, z, and 1/w."/>
    <value name="FrontFacing" value="12"/>
    <value name="PointCoord" value="13"/>
    <value name="IsHelper" value="14"/>
    <value name="SampleId" value="15"/>
    <value name="SamplePosition" value="16"/>
    <value name="SampleMask" value="17"/>
    <value name="LocalId" value="18"/>
    <value name="LocalIndex" value="19"/>
    <value name="GroupId" value="20"/>
    <value name="GroupCount" value="21"/>
    <value name="GroupSize" value="22"/>
    <value name="WarpIndex" value="23"/>
    <value name="WarpCount" value="24"/>
    <value name="Clock" value="25"/>
    <value name="View" value="26" doc="In vertex and fragment shaders: what SetView set."/>
  </enum>
  <enum name="InterpolateAt">
    <value name="Center" value="0"/>
    <value name="Centroid" value="1"/>
    <value name="Sample" value="2" doc="The one being shaded."/>
    <value name="SampleIndex" value="3" doc="Sample x."/>
    <value name="Offset" value="4" doc="x and y pixels from the centre."/>
  </enum>
  <enum name="FragmentOutput" doc="The locations of a fragment shader's store_output. Below SecondColor are the eight attachments.">
    <value name="SecondColor" value="8" doc="For dual-source blending."/>
    <value name="Special" value="9" doc="Depth, stencil reference and sample mask."/>
  </enum>
  <enum name="Target" doc="It says what the coordinates are: a layer follows the others. Where a texture's own target cannot serve, the texture counts as none.">
    <value name="Buffer" value="0"/>
    <value name="Image1D" value="1"/>
    <value name="Image2D" value="2"/>
    <value name="Image3D" value="3"/>
    <value name="Cube" value="4"/>
    <value name="Array1D" value="5"/>
    <value name="Array2D" value="6"/>
    <value name="ArrayCube" value="7"/>
  </enum>

  <group name="Control flow" effect="true" doc="Structured. `uniform` promises that all active lanes agree; the device may then follow the first of them. A break or continue is uniform if every `if` between it and its loop is. A loop has no promise of its own.">
    <op name="end" opcode="0" doc="The last instruction, and only that."/>
    <op name="if" opcode="1" src="condition" mod="uniform:bool"/>
    <op name="else" opcode="2"/>
    <op name="end_if" opcode="3"/>
    <op name="loop" opcode="4"/>
    <op name="break" opcode="5"/>
    <op name="continue" opcode="6"/>
    <op name="end_loop" opcode="7"/>
    <op name="barrier" opcode="8" doc="Waits for the workgroup, or the patch."/>
    <op name="memory_fence" opcode="9"/>
    <op name="terminate" opcode="10" src="condition" doc="The lanes are discarded and keep no loop going. Derivatives in their quads stay valid."/>
    <op name="demote" opcode="11" src="condition" doc="The lanes are discarded and go on as helpers, which write no memory."/>
  </group>
  <group name="Moves">
    <op name="mov" opcode="32" dst="d" src="a"/>
    <op name="select" opcode="33" dst="d" src="condition yes no"/>
    <op name="spill" opcode="34" src="a" mod="slot:uint" effect="true" doc="Spill slots, of which there are 65,536, are private to a lane and apart from scratch."/>
    <op name="fill" opcode="35" dst="d" mod="slot:uint" ordered="true"/>
  </group>
  <group name="Floats" doc="min and max prefer a number to NaN.">
    <op name="fadd" opcode="64" dst="d" src="a b"/>
    <op name="fsub" opcode="65" dst="d" src="a b"/>
    <op name="fmul" opcode="66" dst="d" src="a b"/>
    <op name="fdiv" opcode="67" dst="d" src="a b"/>
    <op name="ffma" opcode="68" dst="d" src="a b c"/>
    <op name="fmin" opcode="69" dst="d" src="a b"/>
    <op name="fmax" opcode="70" dst="d" src="a b"/>
    <op name="fneg" opcode="71" dst="d" src="a"/>
    <op name="fabs" opcode="72" dst="d" src="a"/>
    <op name="fsat" opcode="73" dst="d" src="a"/>
    <op name="ffloor" opcode="74" dst="d" src="a"/>
    <op name="fceil" opcode="75" dst="d" src="a"/>
    <op name="ftrunc" opcode="76" dst="d" src="a"/>
    <op name="fround" opcode="77" dst="d" src="a"/>
    <op name="fsqrt" opcode="78" dst="d" src="a"/>
    <op name="frsq" opcode="79" dst="d" src="a"/>
    <op name="fexp2" opcode="80" dst="d" src="a"/>
    <op name="flog2" opcode="81" dst="d" src="a"/>
    <op name="fpow" opcode="82" dst="d" src="a b"/>
    <op name="fsin" opcode="83" dst="d" src="a"/>
    <op name="fcos" opcode="84" dst="d" src="a"/>
    <op name="flt" opcode="85" dst="d" src="a b"/>
    <op name="fge" opcode="86" dst="d" src="a b"/>
    <op name="feq" opcode="87" dst="d" src="a b"/>
    <op name="fne" opcode="88" dst="d" src="a b"/>
    <op name="f2i" opcode="89" dst="d" src="a"/>
    <op name="f2u" opcode="90" dst="d" src="a"/>
    <op name="i2f" opcode="91" dst="d" src="a"/>
    <op name="u2f" opcode="92" dst="d" src="a"/>
    <op name="f2half" opcode="93" dst="d" src="a"/>
    <op name="half2f" opcode="94" dst="d" src="a" doc="Of the low 16 bits."/>
  </group>
  <group name="Integers" doc="Shift counts are taken modulo 32. Division and remainder by zero give all ones.">
    <op name="iadd" opcode="128" dst="d" src="a b"/>
    <op name="isub" opcode="129" dst="d" src="a b"/>
    <op name="imul" opcode="130" dst="d" src="a b"/>
    <op name="imul_high" opcode="131" dst="d" src="a b"/>
    <op name="umul_high" opcode="132" dst="d" src="a b"/>
    <op name="idiv" opcode="133" dst="d" src="a b"/>
    <op name="udiv" opcode="134" dst="d" src="a b"/>
    <op name="irem" opcode="135" dst="d" src="a b"/>
    <op name="urem" opcode="136" dst="d" src="a b"/>
    <op name="imin" opcode="137" dst="d" src="a b"/>
    <op name="imax" opcode="138" dst="d" src="a b"/>
    <op name="umin" opcode="139" dst="d" src="a b"/>
    <op name="umax" opcode="140" dst="d" src="a b"/>
    <op name="iabs" opcode="141" dst="d" src="a"/>
    <op name="and" opcode="142" dst="d" src="a b"/>
    <op name="or" opcode="143" dst="d" src="a b"/>
    <op name="xor" opcode="144" dst="d" src="a b"/>
    <op name="not" opcode="145" dst="d" src="a"/>
    <op name="shl" opcode="146" dst="d" src="a b"/>
    <op name="ishr" opcode="147" dst="d" src="a b"/>
    <op name="ushr" opcode="148" dst="d" src="a b"/>
    <op name="clz" opcode="149" dst="d" src="a"/>
    <op name="popcount" opcode="150" dst="d" src="a"/>
    <op name="bit_reverse" opcode="151" dst="d" src="a"/>
    <op name="ilt" opcode="152" dst="d" src="a b"/>
    <op name="ige" opcode="153" dst="d" src="a b"/>
    <op name="ult" opcode="154" dst="d" src="a b"/>
    <op name="uge" opcode="155" dst="d" src="a b"/>
    <op name="ieq" opcode="156" dst="d" src="a b"/>
    <op name="ine" opcode="157" dst="d" src="a b"/>
  </group>
  <group name="Doubles">
    <op name="dadd" opcode="192" dst="lo hi" src="a_lo a_hi b_lo b_hi"/>
    <op name="dmul" opcode="193" dst="lo hi" src="a_lo a_hi b_lo b_hi"/>
    <op name="ddiv" opcode="194" dst="lo hi" src="a_lo a_hi b_lo b_hi"/>
    <op name="dfma" opcode="195" dst="lo hi" src="a_lo a_hi b_lo b_hi c_lo c_hi"/>
    <op name="dmin" opcode="196" dst="lo hi" src="a_lo a_hi b_lo b_hi"/>
    <op name="dmax" opcode="197" dst="lo hi" src="a_lo a_hi b_lo b_hi"/>
    <op name="dsqrt" opcode="198" dst="lo hi" src="a_lo a_hi"/>
    <op name="dfloor" opcode="199" dst="lo hi" src="a_lo a_hi"/>
    <op name="dceil" opcode="200" dst="lo hi" src="a_lo a_hi"/>
    <op name="dtrunc" opcode="201" dst="lo hi" src="a_lo a_hi"/>
    <op name="dround" opcode="202" dst="lo hi" src="a_lo a_hi"/>
    <op name="dlt" opcode="203" dst="d" src="a_lo a_hi b_lo b_hi"/>
    <op name="dge" opcode="204" dst="d" src="a_lo a_hi b_lo b_hi"/>
    <op name="deq" opcode="205" dst="d" src="a_lo a_hi b_lo b_hi"/>
    <op name="dne" opcode="206" dst="d" src="a_lo a_hi b_lo b_hi"/>
    <op name="d2f" opcode="207" dst="d" src="a_lo a_hi"/>
    <op name="d2i" opcode="208" dst="d" src="a_lo a_hi"/>
    <op name="d2u" opcode="209" dst="d" src="a_lo a_hi"/>
    <op name="f2d" opcode="210" dst="lo hi" src="a"/>
    <op name="i2d" opcode="211" dst="lo hi" src="a"/>
    <op name="u2d" opcode="212" dst="lo hi" src="a"/>
  </group>
  <group name="Across lanes" warp="true">
    <op name="quad_swizzle" opcode="256" dst="d" src="a" mod="pattern:uint" doc="Lane i of each quad reads lane (pattern / 4^i) modulo 4. Derivatives are differences of two."/>
    <op name="shuffle" opcode="257" dst="d" src="a lane"/>
    <op name="first_lane" opcode="258" dst="d" src="a"/>
    <op name="ballot" opcode="259" dst="d" src="condition"/>
  </group>
  <group name="Inputs and outputs" doc="`vertex` picks a vertex of the primitive or patch. `offset` is added to the location, and is clamped to below `range`, which is at least 1.">
    <op name="system_value" opcode="288" dst="d" mod="value:SystemValue component:uint" ordered="true"/>
    <op name="load_input" opcode="289" dst="d" src="vertex? offset?" mod="location:uint component:uint range:uint=1 patch:bool" doc="In a fragment shader, from the provoking vertex."/>
    <op name="store_output" opcode="290" src="a vertex? offset?" mod="location:uint component:uint range:uint=1 patch:bool" effect="true"/>
    <op name="load_output" opcode="291" dst="d" src="vertex? offset?" mod="location:uint component:uint range:uint=1 patch:bool" ordered="true" doc="A control shader's output, or what a fragment's attachment holds: a colour, or at Special its depth or stencil."/>
    <op name="barycentric" opcode="292" dst="i j" src="x? y?" mod="at:InterpolateAt perspective:bool"/>
    <op name="interpolate" opcode="293" dst="d" src="i j" mod="location:uint component:uint"/>
    <op name="emit_vertex" opcode="294" mod="stream:uint" effect="true"/>
    <op name="end_primitive" opcode="295" mod="stream:uint" effect="true"/>
  </group>
  <group name="Buffers" doc="Consecutive words at a byte offset, aligned down to 4. Each word outside the buffer reads as zero and is not written. `buffer` indexes the space's table, and is the same in all active lanes. `uniform` promises the same of the offset.">
    <op name="load_buffer" opcode="320" dst="x? y? z? w?" src="buffer? offset" mod="space:Space uniform:bool" ordered="true"/>
    <op name="store_buffer" opcode="321" src="buffer? offset x? y? z? w?" mod="space:Space uniform:bool" effect="true"/>
    <op name="atomic_buffer" opcode="322" dst="old?" src="buffer? offset value compare?" mod="space:Space op:AtomicOp" effect="true"/>
    <op name="buffer_size" opcode="323" dst="d" src="buffer" mod="space:Space"/>
  </group>
  <group name="Textures" doc="`texture`, `sampler` and `image` index their tables, and are the same in all active lanes. With `bindless`, `texture` or `image` indexes the heap, and may differ. Outside a fragment shader an implicit level of detail is zero. A comparison's result is in every colour channel, before the view's swizzle.">
    <op name="sample" opcode="352" dst="r? g? b? a?" src="texture sampler? x y? z? w? compare? bias? lod? min_lod? offset_x? offset_y? offset_z?" mod="target:Target bindless:bool" warp="true"/>
    <op name="sample_gradient" opcode="353" dst="r? g? b? a?" src="texture sampler? x y? z? w? compare? min_lod? offset_x? offset_y? offset_z? dx_x dx_y? dx_z? dy_x dy_y? dy_z?" mod="target:Target bindless:bool"/>
    <op name="gather" opcode="354" dst="r? g? b? a?" src="texture sampler? x y z? w? compare? offset_x? offset_y?" mod="target:Target bindless:bool channel:uint"/>
    <op name="fetch" opcode="355" dst="r? g? b? a?" src="texture x y? z? level? sample?" mod="target:Target bindless:bool" doc="Zero outside the texture."/>
    <op name="query_lod" opcode="356" dst="clamped? raw?" src="texture sampler? x y? z?" mod="target:Target bindless:bool" warp="true"/>
    <op name="texture_size" opcode="357" dst="x? y? z? levels? samples?" src="texture level?" mod="target:Target bindless:bool" doc="As GLSL's textureSize."/>
    <op name="load_image" opcode="358" dst="r? g? b? a?" src="image x y? z? sample?" mod="target:Target bindless:bool" ordered="true" doc="For a cube, z is 6 * layer + face."/>
    <op name="store_image" opcode="359" src="image x y? z? sample? r g b a" mod="target:Target bindless:bool" effect="true"/>
    <op name="atomic_image" opcode="360" dst="old?" src="image x y? z? sample? value compare?" mod="target:Target bindless:bool op:AtomicOp" effect="true"/>
    <op name="image_size" opcode="361" dst="x? y? z? samples?" src="image" mod="target:Target bindless:bool"/>
  </group>
  <group name="Residency" doc="Each has the sources and modifiers of the texture instruction that it is named after. `missing` is true if that instruction would give any weight to a texel whose page is not resident. Borders, and texels outside the image, are never missing.">
    <op name="sample_residency" opcode="384" dst="missing" src="texture sampler? x y? z? w? compare? bias? lod? min_lod? offset_x? offset_y? offset_z?" mod="target:Target bindless:bool" warp="true"/>
    <op name="sample_gradient_residency" opcode="385" dst="missing" src="texture sampler? x y? z? w? compare? min_lod? offset_x? offset_y? offset_z? dx_x dx_y? dx_z? dy_x dy_y? dy_z?" mod="target:Target bindless:bool"/>
    <op name="gather_residency" opcode="386" dst="missing" src="texture sampler? x y z? w? compare? offset_x? offset_y?" mod="target:Target bindless:bool channel:uint"/>
    <op name="fetch_residency" opcode="387" dst="missing" src="texture x y? z? level? sample?" mod="target:Target bindless:bool"/>
    <op name="load_image_residency" opcode="388" dst="missing" src="image x y? z? sample?" mod="target:Target bindless:bool"/>
  </group>
</isa>
