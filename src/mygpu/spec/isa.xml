<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: MIT -->
<!--
  An instruction is a list of 16-bit slots: its opcode, destinations, sources and modifiers, in the order given
  here, padded with zero to a whole word. Its 32-bit literals follow, in the order of their sources.
  An operand's top two bits are its kind (0 none, 1 register, 2 uniform register, 3 literal), the rest its index.

  `dst`, `src` and `mod` name the slots. A name that ends in `?` may be none. A modifier is `name:Type`, where the
  type is an enum, `uint` or `bool`; `=n` gives its value where assembly leaves it out. Opcodes count up from the last
  `opcode` given. `effect` marks what must be kept and kept in order; `ordered` reads what effects write; `warp`
  depends on which other lanes are active.
-->
<isa registers="128" uniforms="16384" doc="A warp is 16 lanes. Registers hold 32 bits a lane, start as zero, and are written only in active lanes. An instruction reads all its sources before it writes. A boolean is all ones or zero. A 64-bit value is any two registers, low half first. Floats round to nearest even, and denormals count as zero.">
  <enum name="Space" doc="What a buffer access addresses.">
    <value name="Uniforms"/> <value name="Constants"/> <value name="UniformBuffer"/> <value name="StorageBuffer"/>
    <value name="Shared"/> <value name="Scratch"/>
  </enum>
  <enum name="AtomicOp">
    <value name="Add"/> <value name="MinSigned"/> <value name="MinUnsigned"/> <value name="MaxSigned"/> <value name="MaxUnsigned"/>
    <value name="And"/> <value name="Or"/> <value name="Xor"/> <value name="Exchange"/> <value name="CompareExchange"/>
    <value name="FloatAdd"/> <value name="FloatMin"/> <value name="FloatMax"/> <value name="IncrementWrap"/> <value name="DecrementWrap"/>
  </enum>
  <enum name="SystemValue" doc="Vectors are read one component at a time.">
    <value name="LaneIndex"/>
    <value name="VertexId" doc="With the base vertex."/> <value name="InstanceId" doc="Without the base instance."/>
    <value name="FirstVertex" doc="The base vertex of an indexed draw, else the first vertex."/> <value name="IsIndexed"/>
    <value name="BaseInstance"/> <value name="DrawId"/>
    <value name="PrimitiveId"/> <value name="InvocationId"/> <value name="PatchVertices"/> <value name="TessCoord"/>
    <value name="FragCoord" doc="Window coordinates with centres at halves, z, and 1/w."/>
    <value name="FrontFacing"/> <value name="PointCoord"/> <value name="IsHelper"/>
    <value name="SampleId"/> <value name="SamplePosition"/> <value name="SampleMask"/>
    <value name="LocalId"/> <value name="LocalIndex"/> <value name="GroupId"/> <value name="GroupCount"/> <value name="GroupSize"/>
    <value name="WarpIndex"/> <value name="WarpCount"/> <value name="Clock"/>
    <value name="View" doc="In vertex and fragment shaders: what SetView set."/>
  </enum>
  <enum name="InterpolateAt">
    <value name="Center"/> <value name="Centroid"/> <value name="Sample" doc="The one being shaded."/>
    <value name="SampleIndex" doc="Sample x."/> <value name="Offset" doc="x and y pixels from the centre."/>
  </enum>
  <enum name="FragmentOutput" doc="The locations of a fragment shader's store_output. Below SecondColor are the eight attachments.">
    <value name="SecondColor" value="8" doc="For dual-source blending."/>
    <value name="Special" doc="Depth, stencil reference and sample mask."/>
  </enum>
  <enum name="Target" doc="It says what the coordinates are: a layer follows the others. Where a texture's own target cannot serve, the texture counts as none.">
    <value name="Buffer"/> <value name="Image1D"/> <value name="Image2D"/> <value name="Image3D"/> <value name="Cube"/>
    <value name="Array1D"/> <value name="Array2D"/> <value name="ArrayCube"/>
  </enum>

  <group name="Control flow" effect="true" doc="Structured. `uniform` promises that all active lanes agree; the device may then follow the first of them. A break or continue is uniform if every `if` between it and its loop is. A loop has no promise of its own.">
    <op name="end" opcode="0" doc="The last instruction, and only that."/>
    <op name="if" src="condition" mod="uniform:bool"/> <op name="else"/> <op name="end_if"/>
    <op name="loop"/> <op name="break"/> <op name="continue"/> <op name="end_loop"/>
    <op name="barrier" doc="Waits for the workgroup, or the patch."/> <op name="memory_fence"/>
    <op name="terminate" src="condition" doc="The lanes are discarded and keep no loop going. Derivatives in their quads stay valid."/>
    <op name="demote" src="condition" doc="The lanes are discarded and go on as helpers, which write no memory."/>
  </group>
  <group name="Moves">
    <op name="mov" opcode="32" dst="d" src="a"/>
    <op name="select" dst="d" src="condition yes no"/>
    <op name="spill" src="a" mod="slot:uint" effect="true" doc="Spill slots, of which there are 65,536, are private to a lane and apart from scratch."/>
    <op name="fill" dst="d" mod="slot:uint" ordered="true"/>
  </group>
  <group name="Floats" doc="min and max prefer a number to NaN.">
    <op name="fadd" opcode="64" dst="d" src="a b"/> <op name="fsub" dst="d" src="a b"/> <op name="fmul" dst="d" src="a b"/>
    <op name="fdiv" dst="d" src="a b"/> <op name="ffma" dst="d" src="a b c"/>
    <op name="fmin" dst="d" src="a b"/> <op name="fmax" dst="d" src="a b"/>
    <op name="fneg" dst="d" src="a"/> <op name="fabs" dst="d" src="a"/> <op name="fsat" dst="d" src="a"/>
    <op name="ffloor" dst="d" src="a"/> <op name="fceil" dst="d" src="a"/> <op name="ftrunc" dst="d" src="a"/> <op name="fround" dst="d" src="a"/>
    <op name="fsqrt" dst="d" src="a"/> <op name="frsq" dst="d" src="a"/>
    <op name="fexp2" dst="d" src="a"/> <op name="flog2" dst="d" src="a"/> <op name="fpow" dst="d" src="a b"/>
    <op name="fsin" dst="d" src="a"/> <op name="fcos" dst="d" src="a"/>
    <op name="flt" dst="d" src="a b"/> <op name="fge" dst="d" src="a b"/> <op name="feq" dst="d" src="a b"/> <op name="fne" dst="d" src="a b"/>
    <op name="f2i" dst="d" src="a"/> <op name="f2u" dst="d" src="a"/> <op name="i2f" dst="d" src="a"/> <op name="u2f" dst="d" src="a"/>
    <op name="f2half" dst="d" src="a"/> <op name="half2f" dst="d" src="a" doc="Of the low 16 bits."/>
  </group>
  <group name="Integers" doc="Shift counts are taken modulo 32. Division and remainder by zero give all ones.">
    <op name="iadd" opcode="128" dst="d" src="a b"/> <op name="isub" dst="d" src="a b"/> <op name="imul" dst="d" src="a b"/>
    <op name="imul_high" dst="d" src="a b"/> <op name="umul_high" dst="d" src="a b"/>
    <op name="idiv" dst="d" src="a b"/> <op name="udiv" dst="d" src="a b"/> <op name="irem" dst="d" src="a b"/> <op name="urem" dst="d" src="a b"/>
    <op name="imin" dst="d" src="a b"/> <op name="imax" dst="d" src="a b"/> <op name="umin" dst="d" src="a b"/> <op name="umax" dst="d" src="a b"/>
    <op name="iabs" dst="d" src="a"/>
    <op name="and" dst="d" src="a b"/> <op name="or" dst="d" src="a b"/> <op name="xor" dst="d" src="a b"/> <op name="not" dst="d" src="a"/>
    <op name="shl" dst="d" src="a b"/> <op name="ishr" dst="d" src="a b"/> <op name="ushr" dst="d" src="a b"/>
    <op name="clz" dst="d" src="a"/> <op name="popcount" dst="d" src="a"/> <op name="bit_reverse" dst="d" src="a"/>
    <op name="ilt" dst="d" src="a b"/> <op name="ige" dst="d" src="a b"/> <op name="ult" dst="d" src="a b"/> <op name="uge" dst="d" src="a b"/>
    <op name="ieq" dst="d" src="a b"/> <op name="ine" dst="d" src="a b"/>
  </group>
  <group name="Doubles">
    <op name="dadd" opcode="192" dst="lo hi" src="a_lo a_hi b_lo b_hi"/> <op name="dmul" dst="lo hi" src="a_lo a_hi b_lo b_hi"/>
    <op name="ddiv" dst="lo hi" src="a_lo a_hi b_lo b_hi"/> <op name="dfma" dst="lo hi" src="a_lo a_hi b_lo b_hi c_lo c_hi"/>
    <op name="dmin" dst="lo hi" src="a_lo a_hi b_lo b_hi"/> <op name="dmax" dst="lo hi" src="a_lo a_hi b_lo b_hi"/>
    <op name="dsqrt" dst="lo hi" src="a_lo a_hi"/> <op name="dfloor" dst="lo hi" src="a_lo a_hi"/> <op name="dceil" dst="lo hi" src="a_lo a_hi"/>
    <op name="dtrunc" dst="lo hi" src="a_lo a_hi"/> <op name="dround" dst="lo hi" src="a_lo a_hi"/>
    <op name="dlt" dst="d" src="a_lo a_hi b_lo b_hi"/> <op name="dge" dst="d" src="a_lo a_hi b_lo b_hi"/>
    <op name="deq" dst="d" src="a_lo a_hi b_lo b_hi"/> <op name="dne" dst="d" src="a_lo a_hi b_lo b_hi"/>
    <op name="d2f" dst="d" src="a_lo a_hi"/> <op name="d2i" dst="d" src="a_lo a_hi"/> <op name="d2u" dst="d" src="a_lo a_hi"/>
    <op name="f2d" dst="lo hi" src="a"/> <op name="i2d" dst="lo hi" src="a"/> <op name="u2d" dst="lo hi" src="a"/>
  </group>
  <group name="Across lanes" warp="true">
    <op name="quad_swizzle" opcode="256" dst="d" src="a" mod="pattern:uint" doc="Lane i of each quad reads lane (pattern / 4^i) modulo 4. Derivatives are differences of two."/>
    <op name="shuffle" dst="d" src="a lane"/> <op name="first_lane" dst="d" src="a"/>
    <op name="ballot" dst="d" src="condition"/>
  </group>
  <group name="Inputs and outputs" doc="`vertex` picks a vertex of the primitive or patch. `offset` is added to the location, and is clamped to below `range`, which is at least 1.">
    <op name="system_value" opcode="288" dst="d" mod="value:SystemValue component:uint" ordered="true"/>
    <op name="load_input" dst="d" src="vertex? offset?" mod="location:uint component:uint range:uint=1 patch:bool" doc="In a fragment shader, from the provoking vertex."/>
    <op name="store_output" src="a vertex? offset?" mod="location:uint component:uint range:uint=1 patch:bool" effect="true"/>
    <op name="load_output" dst="d" src="vertex? offset?" mod="location:uint component:uint range:uint=1 patch:bool" ordered="true" doc="A control shader's output, or what a fragment's attachment holds: a colour, or at Special its depth or stencil."/>
    <op name="barycentric" dst="i j" src="x? y?" mod="at:InterpolateAt perspective:bool"/>
    <op name="interpolate" dst="d" src="i j" mod="location:uint component:uint"/>
    <op name="emit_vertex" mod="stream:uint" effect="true"/> <op name="end_primitive" mod="stream:uint" effect="true"/>
  </group>
  <group name="Buffers" doc="Consecutive words at a byte offset, aligned down to 4. Each word outside the buffer reads as zero and is not written. `buffer` indexes the space's table, and is the same in all active lanes. `uniform` promises the same of the offset.">
    <op name="load_buffer" opcode="320" dst="x? y? z? w?" src="buffer? offset" mod="space:Space uniform:bool" ordered="true"/>
    <op name="store_buffer" src="buffer? offset x? y? z? w?" mod="space:Space uniform:bool" effect="true"/>
    <op name="atomic_buffer" dst="old?" src="buffer? offset value compare?" mod="space:Space op:AtomicOp" effect="true"/>
    <op name="buffer_size" dst="d" src="buffer" mod="space:Space"/>
  </group>
  <group name="Textures" doc="`texture`, `sampler` and `image` index their tables, and are the same in all active lanes. With `bindless`, `texture` or `image` indexes the heap, and may differ. Outside a fragment shader an implicit level of detail is zero. A comparison's result is in every colour channel, before the view's swizzle.">
    <op name="sample" opcode="352" dst="r? g? b? a?" src="texture sampler? x y? z? w? compare? bias? lod? min_lod? offset_x? offset_y? offset_z?" mod="target:Target bindless:bool" warp="true"/>
    <op name="sample_gradient" dst="r? g? b? a?" src="texture sampler? x y? z? w? compare? min_lod? offset_x? offset_y? offset_z? dx_x dx_y? dx_z? dy_x dy_y? dy_z?" mod="target:Target bindless:bool"/>
    <op name="gather" dst="r? g? b? a?" src="texture sampler? x y z? w? compare? offset_x? offset_y?" mod="target:Target bindless:bool channel:uint"/>
    <op name="fetch" dst="r? g? b? a?" src="texture x y? z? level? sample?" mod="target:Target bindless:bool" doc="Zero outside the texture."/>
    <op name="query_lod" dst="clamped? raw?" src="texture sampler? x y? z?" mod="target:Target bindless:bool" warp="true"/>
    <op name="texture_size" dst="x? y? z? levels? samples?" src="texture level?" mod="target:Target bindless:bool" doc="As GLSL's textureSize."/>
    <op name="load_image" dst="r? g? b? a?" src="image x y? z? sample?" mod="target:Target bindless:bool" ordered="true" doc="For a cube, z is 6 * layer + face."/>
    <op name="store_image" src="image x y? z? sample? r g b a" mod="target:Target bindless:bool" effect="true"/>
    <op name="atomic_image" dst="old?" src="image x y? z? sample? value compare?" mod="target:Target bindless:bool op:AtomicOp" effect="true"/>
    <op name="image_size" dst="x? y? z? samples?" src="image" mod="target:Target bindless:bool"/>
  </group>
</isa>
