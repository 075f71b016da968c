<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: MIT -->
<spec title="Packets" imports="formats images state" doc="A stream is a sequence of packets, 4-byte aligned. The first word of each holds its opcode in the low half, and the number of words that follow in the high half. A short packet is extended with zeros; the excess of a long one must be zero. State lasts until the job ends, and starts as the defaults given here. Outside a pass, each packet completes before the next begins. Inside one, a draw may read memory at any time up to the next Barrier or EndPass, and what it writes is visible only then.">
  <packet name="End" opcode="0" size="0" doc="Ends the job."/>
  <packet name="Nop" opcode="1" size="0"/>
  <packet name="Jump" opcode="2" size="8" doc="The stream goes on elsewhere. A job may jump 1,048,576 times.">
    <field name="target" start="0:0" type="address"/>
  </packet>
  <enum name="LabelKind">
    <value name="Marker" value="0"/>
    <value name="Push" value="1"/>
    <value name="Pop" value="2"/>
    <value name="FrameEnd" value="3"/>
  </enum>
  <packet name="Label" opcode="3" size="16" doc="For tools. The device ignores it.">
    <field name="text" start="0:0" type="address" points_to="text" length="length_B"/>
    <field name="length_B" start="2:0" type="uint"/>
    <field name="kind" start="3:0" type="LabelKind" bits="2"/>
  </packet>
  <packet name="BeginPass" opcode="4" size="8">
    <field name="pass" start="0:0" type="address" points_to="Pass"/>
  </packet>
  <packet name="EndPass" opcode="5" size="0"/>
  <packet name="Barrier" opcode="6" size="0" doc="In a pass: completes all earlier draws, counters included, and stores every attachment, expanded."/>
  <struct name="ObjectLabel" size="24" doc="The name that the application gave to one of the objects in use.">
    <field name="object" start="0:0" type="address" points_to="text" length="object_size_B" doc="Which one, such as `program`, `color attachment 0` or `fragment texture 2`."/>
    <field name="label" start="2:0" type="address" points_to="text" length="label_size_B"/>
    <field name="object_size_B" start="4:0" type="uint"/>
    <field name="label_size_B" start="5:0" type="uint"/>
  </struct>
  <packet name="SetObjectLabels" opcode="7" size="12" doc="For tools. The device ignores it.">
    <field name="count" start="0:0" type="uint" bits="16"/>
    <field name="table" start="1:0" type="address" points_to="ObjectLabel" length="count"/>
  </packet>

  <packet name="SetShader" opcode="16" size="12">
    <field name="stage" start="0:0" type="Stage" bits="3"/>
    <field name="shader" start="1:0" type="address" points_to="Shader" doc="Zero for none. A draw needs only a vertex shader."/>
  </packet>
  <packet name="SetUniforms" opcode="17" size="16" doc="The uniform registers, and the Uniforms space of load_buffer. Those past the end are zero.">
    <field name="stage" start="0:0" type="Stage" bits="3"/>
    <field name="address" start="1:0" type="address" points_to="words" length="size_B"/>
    <field name="size_B" start="3:0" type="uint"/>
  </packet>
  <packet name="SetUniformBuffers" opcode="18" size="12" doc="In this and the other tables, an entry past the end is all zeros.">
    <field name="stage" start="0:0" type="Stage" bits="3"/>
    <field name="count" start="0:3" type="uint" bits="8"/>
    <field name="table" start="1:0" type="address" points_to="Buffer" length="count"/>
  </packet>
  <packet name="SetStorageBuffers" opcode="19" size="12">
    <field name="stage" start="0:0" type="Stage" bits="3"/>
    <field name="count" start="0:3" type="uint" bits="8"/>
    <field name="table" start="1:0" type="address" points_to="Buffer" length="count"/>
  </packet>
  <packet name="SetTextures" opcode="20" size="12">
    <field name="stage" start="0:0" type="Stage" bits="3"/>
    <field name="count" start="0:3" type="uint" bits="8"/>
    <field name="table" start="1:0" type="address" points_to="Texture" length="count"/>
  </packet>
  <packet name="SetSamplers" opcode="21" size="12">
    <field name="stage" start="0:0" type="Stage" bits="3"/>
    <field name="count" start="0:3" type="uint" bits="8"/>
    <field name="table" start="1:0" type="address" points_to="Sampler" length="count"/>
  </packet>
  <packet name="SetImages" opcode="22" size="12">
    <field name="stage" start="0:0" type="Stage" bits="3"/>
    <field name="count" start="0:3" type="uint" bits="8"/>
    <field name="table" start="1:0" type="address" points_to="Texture" length="count"/>
  </packet>
  <packet name="SetHeap" opcode="23" size="12" doc="What bindless handles index, in every stage.">
    <field name="count" start="0:0" type="uint"/>
    <field name="table" start="1:0" type="address" points_to="HeapEntry" length="count"/>
  </packet>

  <packet name="SetVertexAttributes" opcode="32" size="12">
    <field name="count" start="0:0" type="uint" bits="6"/>
    <field name="table" start="1:0" type="address" points_to="VertexAttribute" length="count"/>
  </packet>
  <packet name="SetVertexBuffers" opcode="33" size="12">
    <field name="count" start="0:0" type="uint" bits="6"/>
    <field name="table" start="1:0" type="address" points_to="Buffer" length="count"/>
  </packet>
  <packet name="SetIndexBuffer" opcode="34" size="20" doc="Indices outside it are zero.">
    <field name="address" start="0:0" type="address"/>
    <field name="size_B" start="2:0" type="uint"/>
    <field name="index_size_log2" start="3:0" type="uint" bits="2"/>
    <field name="restart" start="3:2" type="bool"/>
    <field name="restart_index" start="4:0" type="hex"/>
  </packet>
  <packet name="SetTessellation" opcode="35" size="28">
    <field name="patch_vertices" start="0:0" type="uint" bits="6"/>
    <field name="outer_levels" start="1:0" type="float" count="4" doc="For draws with no control shader."/>
    <field name="inner_levels" start="5:0" type="float" count="2"/>
  </packet>
  <packet name="SetFeedbackBuffers" opcode="36" size="12" doc="Transform feedback is on while there are any.">
    <field name="count" start="0:0" type="uint" bits="3"/>
    <field name="table" start="1:0" type="address" points_to="FeedbackBuffer" length="count"/>
  </packet>
  <packet name="SetView" opcode="37" size="4" doc="Which of several views is being drawn. Primitives go to the layer of this number, unless a shader names one.">
    <field name="view" start="0:0" type="uint" bits="11"/>
  </packet>

  <packet name="SetViewports" opcode="48" size="12">
    <field name="count" start="0:0" type="uint" bits="5"/>
    <field name="table" start="1:0" type="address" points_to="Viewport" length="count"/>
  </packet>
  <packet name="SetScissors" opcode="49" size="12" doc="One for each viewport.">
    <field name="count" start="0:0" type="uint" bits="5"/>
    <field name="table" start="1:0" type="address" points_to="Rectangle" length="count"/>
  </packet>
  <packet name="SetRasterizer" opcode="50" size="48" doc="Where a field has a namesake in Gallium's pipe_rasterizer_state, it means the same.">
    <field name="discard" start="0:0" type="bool"/>
    <field name="cull_front" start="0:1" type="bool"/>
    <field name="cull_back" start="0:2" type="bool"/>
    <field name="front_ccw" start="0:3" type="bool"/>
    <field name="fill_front" start="0:4" type="FillMode" bits="2"/>
    <field name="fill_back" start="0:6" type="FillMode" bits="2"/>
    <field name="provoking_first" start="0:8" type="bool"/>
    <field name="half_pixel_center" start="0:9" type="bool"/>
    <field name="bottom_edge_rule" start="0:10" type="bool"/>
    <field name="clip_halfz" start="0:11" type="bool"/>
    <field name="depth_clip_near" start="0:12" type="bool"/>
    <field name="depth_clip_far" start="0:13" type="bool"/>
    <field name="depth_clamp" start="0:14" type="bool"/>
    <field name="scissor" start="0:15" type="bool"/>
    <field name="multisample" start="0:16" type="bool"/>
    <field name="offset_point" start="0:17" type="bool"/>
    <field name="offset_line" start="0:18" type="bool"/>
    <field name="offset_fill" start="0:19" type="bool"/>
    <field name="polygon_stipple" start="0:20" type="bool"/>
    <field name="line_smooth" start="0:21" type="bool"/>
    <field name="line_rectangular" start="0:22" type="bool"/>
    <field name="line_last_pixel" start="0:23" type="bool"/>
    <field name="line_stipple" start="0:24" type="bool"/>
    <field name="point_smooth" start="0:25" type="bool"/>
    <field name="point_size_per_vertex" start="0:26" type="bool"/>
    <field name="point_sprite" start="0:27" type="bool" doc="A point is a square of any size and place, not whole pixels."/>
    <field name="point_origin_lower_left" start="0:28" type="bool"/>
    <field name="point_clip_as_square" start="0:29" type="bool" doc="Not by its centre."/>
    <field name="clip_enable" start="1:0" type="hex" bits="8" doc="One bit a clip distance."/>
    <field name="line_stipple_factor" start="1:8" type="uint" bits="8" doc="Less one."/>
    <field name="line_stipple_pattern" start="1:16" type="hex" bits="16"/>
    <field name="sprite_locations" start="2:0" type="hex" bits="64" doc="In a point, the fragment stage reads s, t, 0, 1 from these locations."/>
    <field name="line_width" start="4:0" type="float"/>
    <field name="point_size" start="5:0" type="float"/>
    <field name="offset_units" start="6:0" type="float"/>
    <field name="offset_scale" start="7:0" type="float"/>
    <field name="offset_clamp" start="8:0" type="float"/>
  </packet>
  <packet name="SetPolygonStipple" opcode="51" size="128">
    <field name="rows" start="0:0" type="hex" count="32" doc="Row y modulo 32; the top bit is x = 0."/>
  </packet>
  <packet name="SetDepthStencil" opcode="52" size="20">
    <field name="depth_test" start="0:0" type="bool"/>
    <field name="depth_write" start="0:1" type="bool"/>
    <field name="depth_func" start="0:2" type="CompareFunc" bits="3"/>
    <field name="stencil_test" start="0:5" type="bool"/>
    <field name="bounds_test" start="0:6" type="bool"/>
    <field name="stencil" start="1:0" type="StencilFace" count="2" doc="Front, then back."/>
    <field name="bounds_min" start="3:0" type="float"/>
    <field name="bounds_max" start="4:0" type="float"/>
  </packet>
  <packet name="SetStencilReference" opcode="53" size="4">
    <field name="reference" start="0:0" type="uint" bits="8" count="2" doc="Front, then back."/>
  </packet>
  <packet name="SetBlend" opcode="54" size="68">
    <field name="alpha_to_coverage" start="0:0" type="bool"/>
    <field name="alpha_to_one" start="0:1" type="bool"/>
    <field name="dither_coverage" start="0:2" type="bool" doc="Each pixel of a quad rounds alpha to samples at another point."/>
    <field name="targets" start="1:0" type="BlendTarget" count="8"/>
  </packet>
  <packet name="SetBlendColor" opcode="55" size="16">
    <field name="color" start="0:0" type="float" count="4" doc="Unclamped."/>
  </packet>
  <packet name="SetSampling" opcode="56" size="4">
    <field name="sample_mask" start="0:0" type="hex" bits="16" default="0xffff"/>
    <field name="per_sample" start="0:16" type="bool" doc="Shade and interpolate at each sample."/>
  </packet>

  <packet name="SetCounter" opcode="64" size="12" doc="From here on, a counter is added to 64 bits of memory.">
    <field name="slot" start="0:0" type="uint" bits="6"/>
    <field name="counter" start="0:6" type="Counter" bits="8"/>
    <field name="address" start="1:0" type="address" doc="8-byte aligned. Zero frees the slot."/>
  </packet>
  <enum name="QueryOp" doc="A value made of 64-bit words.">
    <value name="First" value="0"/>
    <value name="FirstIsSet" value="1" doc="1 if the first is not zero."/>
    <value name="Difference" value="2" doc="The second less the first."/>
    <value name="PairsDiffer" value="3" doc="1 if the words of any of `pairs` pairs differ."/>
  </enum>
  <packet name="SetPredicate" opcode="65" size="12" doc="Reads a value now. While it is zero (not zero, if inverted), Clear, draws and dispatches are skipped.">
    <field name="op" start="0:0" type="QueryOp" bits="3"/>
    <field name="pairs" start="0:3" type="uint" bits="3"/>
    <field name="invert" start="0:6" type="bool"/>
    <field name="source" start="1:0" type="address" doc="Zero ends predication."/>
  </packet>
  <enum name="ResultType" doc="Narrow types saturate.">
    <value name="I32" value="0"/>
    <value name="U32" value="1"/>
    <value name="I64" value="2"/>
    <value name="U64" value="3"/>
  </enum>
  <packet name="WriteQuery" opcode="66" size="20" doc="In a pass, it and the next two packets act at once, not in order with draws.">
    <field name="op" start="0:0" type="QueryOp" bits="3"/>
    <field name="pairs" start="0:3" type="uint" bits="3"/>
    <field name="type" start="0:6" type="ResultType" bits="2"/>
    <field name="source" start="1:0" type="address"/>
    <field name="destination" start="3:0" type="address"/>
  </packet>
  <packet name="WriteTimestamp" opcode="67" size="8" doc="64 bits of nanoseconds.">
    <field name="destination" start="0:0" type="address"/>
  </packet>
  <packet name="WriteValue" opcode="68" size="20">
    <field name="destination" start="0:0" type="address"/>
    <field name="value" start="2:0" type="hex" bits="64"/>
    <field name="wide" start="4:0" type="bool" doc="64 bits, not 32."/>
  </packet>

  <packet name="Clear" opcode="80" size="28" doc="In a pass: clears a rectangle of one attachment, in every layer, in order with draws.">
    <field name="attachment" start="0:0" type="uint" bits="4"/>
    <field name="area" start="1:0" type="Rectangle"/>
    <field name="value" start="3:0" type="hex" count="4" doc="One packed element."/>
  </packet>
  <packet name="Draw" opcode="81" size="28">
    <field name="topology" start="0:0" type="Topology" bits="4"/>
    <field name="indexed" start="0:4" type="bool"/>
    <field name="count" start="1:0" type="uint"/>
    <field name="instances" start="2:0" type="uint"/>
    <field name="first" start="3:0" type="uint" doc="Index, or vertex."/>
    <field name="base_vertex" start="4:0" type="int" doc="Added to each index."/>
    <field name="base_instance" start="5:0" type="uint"/>
    <field name="draw_id" start="6:0" type="uint"/>
  </packet>
  <packet name="DrawIndirect" opcode="82" size="32" doc="Reads OpenGL's indirect commands now, and draws each.">
    <field name="topology" start="0:0" type="Topology" bits="4"/>
    <field name="indexed" start="0:4" type="bool"/>
    <field name="commands" start="1:0" type="address"/>
    <field name="stride_B" start="3:0" type="uint"/>
    <field name="max_count" start="4:0" type="uint"/>
    <field name="count" start="5:0" type="address" doc="32 bits. Zero for max_count."/>
    <field name="first_draw_id" start="7:0" type="uint"/>
  </packet>
  <packet name="DrawFeedback" opcode="83" size="24" doc="Draws as many vertices as a feedback cursor has passed.">
    <field name="topology" start="0:0" type="Topology" bits="4"/>
    <field name="cursor" start="1:0" type="address"/>
    <field name="stride_B" start="3:0" type="uint"/>
    <field name="instances" start="4:0" type="uint"/>
    <field name="base_instance" start="5:0" type="uint"/>
  </packet>
  <packet name="Dispatch" opcode="84" size="28" doc="Outside a pass.">
    <field name="groups" start="0:0" type="uint" count="3"/>
    <field name="indirect" start="3:0" type="address" doc="If not zero, three words that replace `groups`."/>
    <field name="group_size" start="5:0" type="uint" bits="16" count="3" doc="At most 1,024 invocations in all."/>
  </packet>

  <packet name="CopyBuffer" opcode="96" size="24" doc="The ranges may overlap. In a pass, it follows the geometry stages of earlier draws, but not their fragments. The packets after it here are allowed only outside a pass.">
    <field name="destination" start="0:0" type="address"/>
    <field name="source" start="2:0" type="address"/>
    <field name="size_B" start="4:0" type="uint" bits="64"/>
  </packet>
  <packet name="FillBuffer" opcode="97" size="36">
    <field name="destination" start="0:0" type="address"/>
    <field name="size_B" start="2:0" type="uint" bits="64"/>
    <field name="pattern" start="4:0" type="hex" count="4"/>
    <field name="pattern_size_B" start="8:0" type="uint" bits="5"/>
  </packet>
  <packet name="CopyImage" opcode="98" size="168" doc="Copies a box of elements between surfaces of one element size and sample count, in any tiling and compression.">
    <field name="destination" start="0:0" type="Surface"/>
    <field name="source" start="16:0" type="Surface"/>
    <field name="destination_origin" start="32:0" type="uint" count="3"/>
    <field name="source_origin" start="35:0" type="uint" count="3"/>
    <field name="extent" start="38:0" type="uint" count="3"/>
    <field name="flip_y" start="41:0" type="bool" doc="The source box's last row becomes the first."/>
    <field name="swap_red_blue" start="41:1" type="bool" doc="Swaps bytes 0 and 2 of 4-byte elements."/>
  </packet>
  <packet name="FillImage" opcode="99" size="104">
    <field name="destination" start="0:0" type="Surface"/>
    <field name="origin" start="16:0" type="uint" count="3"/>
    <field name="extent" start="19:0" type="uint" count="3"/>
    <field name="value" start="22:0" type="hex" count="4" doc="One packed element."/>
  </packet>
  <packet name="ExpandImage" opcode="100" size="64" doc="Makes every tile Plain.">
    <field name="surface" start="0:0" type="Surface"/>
  </packet>
</spec>
