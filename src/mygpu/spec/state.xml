<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: MIT -->
<spec title="Descriptors" imports="formats images" doc="What packets point to. Window coordinates have y = 0 at an attachment's first row.">
  <enum name="Stage">
    <value name="Vertex" value="0"/>
    <value name="TessControl" value="1"/>
    <value name="TessEval" value="2"/>
    <value name="Geometry" value="3"/>
    <value name="Fragment" value="4"/>
    <value name="Compute" value="5"/>
  </enum>
  <enum name="Topology">
    <value name="Points" value="0"/>
    <value name="Lines" value="1"/>
    <value name="LineLoop" value="2"/>
    <value name="LineStrip" value="3"/>
    <value name="Triangles" value="4"/>
    <value name="TriangleStrip" value="5"/>
    <value name="TriangleFan" value="6"/>
    <value name="Quads" value="7"/>
    <value name="QuadStrip" value="8"/>
    <value name="Polygon" value="9"/>
    <value name="LinesAdjacency" value="10"/>
    <value name="LineStripAdjacency" value="11"/>
    <value name="TrianglesAdjacency" value="12"/>
    <value name="TriangleStripAdjacency" value="13"/>
    <value name="Patches" value="14"/>
  </enum>
  <enum name="Location" doc="Stages pass values in 64 locations of four 32-bit components, and the device links them by number. What no stage wrote reads as 0, 0, 0, 1.0; Special reads as zeros.">
    <value name="Position" value="0"/>
    <value name="Special" value="1" doc="Point size (float), layer, viewport index and edge flag (float)."/>
    <value name="Distances0" value="2" doc="Clip distances, then cull distances."/>
    <value name="Distances1" value="3"/>
    <value name="PrimitiveId" value="4" doc="Component 0. If the last geometry stage does not write it, the fragment stage reads the assembler's count here."/>
    <value name="Generic" value="5" doc="This and all higher ones mean nothing to the device."/>
  </enum>
  <enum name="PatchLocation" doc="Values of a whole patch.">
    <value name="OuterLevels" value="0"/>
    <value name="InnerLevels" value="1"/>
    <value name="Generic" value="2" doc="The first of 32."/>
  </enum>
  <enum name="TessDomain">
    <value name="None" value="0"/>
    <value name="Triangles" value="1"/>
    <value name="Quads" value="2"/>
    <value name="Isolines" value="3"/>
  </enum>
  <enum name="TessSpacing">
    <value name="Equal" value="0"/>
    <value name="FractionalOdd" value="1"/>
    <value name="FractionalEven" value="2"/>
  </enum>
  <struct name="FeedbackOutput" size="8" doc="Components that transform feedback records.">
    <field name="location" start="0:0" type="uint" bits="6"/>
    <field name="component" start="0:6" type="uint" bits="2"/>
    <field name="component_count" start="0:8" type="uint" bits="3"/>
    <field name="buffer" start="0:11" type="uint" bits="2"/>
    <field name="stream" start="0:13" type="uint" bits="2"/>
    <field name="offset_B" start="1:0" type="uint"/>
  </struct>
  <struct name="Shader" size="96" doc="Neither it nor its code may change during a job. What the code reads and writes, the device finds in the code.">
    <field name="code" start="0:0" type="address" points_to="code" length="code_size_B"/>
    <field name="code_size_B" start="2:0" type="uint"/>
    <field name="stage" start="3:0" type="Stage" bits="3"/>
    <field name="clip_distances" start="3:3" type="uint" bits="4"/>
    <field name="cull_distances" start="3:7" type="uint" bits="4"/>
    <field name="early_tests" start="3:11" type="bool" doc="Fragment: test depth and stencil first, whatever the code does."/>
    <field name="post_depth_coverage" start="3:12" type="bool"/>
    <field name="per_sample" start="3:13" type="bool" doc="Fragment: run once a sample."/>
    <field name="broadcast_color" start="3:14" type="bool" doc="Fragment: colour 0 goes to every attachment."/>
    <field name="interlock" start="3:15" type="bool" doc="Fragment: never run two invocations of one pixel in one warp."/>
    <field name="window_position" start="3:16" type="bool" doc="Vertex: no clipping, division or viewport."/>
    <field name="scratch_size_B" start="4:0" type="uint" doc="For each lane."/>
    <field name="shared_size_B" start="5:0" type="uint"/>
    <field name="tess_domain" start="6:0" type="TessDomain" bits="2" doc="The tessellation fields are the evaluation shader's."/>
    <field name="tess_spacing" start="6:2" type="TessSpacing" bits="2"/>
    <field name="tess_ccw" start="6:4" type="bool"/>
    <field name="tess_points" start="6:5" type="bool"/>
    <field name="output_topology" start="6:6" type="Topology" bits="4" doc="Geometry: Points, LineStrip or TriangleStrip."/>
    <field name="invocations" start="6:10" type="uint" bits="6" doc="Geometry."/>
    <field name="output_vertices" start="6:16" type="uint" bits="11" doc="Of a control shader's patch; the most that a geometry invocation emits."/>
    <field name="feedback_count" start="7:0" type="uint" bits="8"/>
    <field name="feedback" start="8:0" type="address" points_to="FeedbackOutput" length="feedback_count"/>
    <field name="feedback_stride_B" start="10:0" type="uint" bits="16" count="4"/>
    <field name="constants" start="12:0" type="address" doc="Data for load_buffer in the Constants space."/>
    <field name="constants_size_B" start="14:0" type="uint"/>
  </struct>
  <struct name="Buffer" size="16" doc="Reads outside it give zero, and writes are dropped.">
    <field name="address" start="0:0" type="address"/>
    <field name="size_B" start="2:0" type="uint"/>
  </struct>
  <struct name="VertexAttribute" size="16" doc="Attribute i is the vertex shader's input location i. Outside its buffer its bits read as zero.">
    <field name="format" start="0:0" type="Format"/>
    <field name="offset_B" start="1:0" type="uint"/>
    <field name="stride_B" start="2:0" type="uint" bits="16"/>
    <field name="buffer" start="2:16" type="uint" bits="6"/>
    <field name="divisor" start="3:0" type="uint" doc="Instances for each element; zero to step by vertex."/>
  </struct>
  <struct name="FeedbackBuffer" size="24">
    <field name="address" start="0:0" type="address"/>
    <field name="cursor" start="2:0" type="address" doc="32 bits: the offset at which the next vertex goes."/>
    <field name="size_B" start="4:0" type="uint"/>
  </struct>
  <struct name="Viewport" size="32">
    <field name="scale" start="0:0" type="float" count="3"/>
    <field name="translate" start="3:0" type="float" count="3"/>
  </struct>
  <struct name="Rectangle" size="8" doc="The maxima are exclusive.">
    <field name="min_x" start="0:0" type="uint" bits="16"/>
    <field name="min_y" start="0:16" type="uint" bits="16"/>
    <field name="max_x" start="1:0" type="uint" bits="16"/>
    <field name="max_y" start="1:16" type="uint" bits="16"/>
  </struct>
  <enum name="LoadOp">
    <value name="Load" value="0"/>
    <value name="Clear" value="1"/>
    <value name="DontCare" value="2"/>
  </enum>
  <enum name="StoreOp">
    <value name="Store" value="0" doc="Tiles may stay compressed."/>
    <value name="StoreExpanded" value="1" doc="Every tile ends Plain."/>
    <value name="DontCare" value="2" doc="Tiles that the pass changed are left undefined; the rest keep their contents."/>
  </enum>
  <struct name="Attachment" size="160" doc="Elements are 1, 2, 4, 8 or 16 bytes. Depth is X16 or X24 Unorm, or X32 Float; stencil is X8. A surface with one sample in a multisampled pass is replicated on load and resolved on store.">
    <field name="surface" start="0:0" type="Surface"/>
    <field name="resolve" start="16:0" type="Surface" doc="Optional. Receives the resolved pixels as each tile ends: the mean for Unorm, Snorm, Srgb and Float colour, else sample 0. It has the surface's format and one sample, and its tiles may become Solid."/>
    <field name="clear_value" start="32:0" type="hex" count="4" doc="One packed element."/>
    <field name="load" start="36:0" type="LoadOp" bits="2"/>
    <field name="store" start="36:2" type="StoreOp" bits="2"/>
  </struct>
  <struct name="Pass" size="1664" doc="It covers, and its operations touch, the first width by height pixels of each attachment, in `layers` layers or as many as the attachment has.">
    <field name="width" start="0:0" type="uint" bits="16"/>
    <field name="height" start="0:16" type="uint" bits="16"/>
    <field name="layers" start="1:0" type="uint" bits="16"/>
    <field name="samples_log2" start="1:16" type="uint" bits="3"/>
    <field name="custom_locations" start="1:19" type="bool"/>
    <field name="sample_locations" start="1:20" type="hex" bits="8" count="16" doc="In sixteenths of a pixel: x in the low four bits, y in the high."/>
    <field name="attachments" start="6:0" type="Attachment" count="10" doc="Eight of colour, then depth, then stencil."/>
  </struct>
  <enum name="FillMode">
    <value name="Fill" value="0"/>
    <value name="Line" value="1"/>
    <value name="Point" value="2"/>
  </enum>
  <enum name="StencilOp">
    <value name="Keep" value="0"/>
    <value name="Zero" value="1"/>
    <value name="Replace" value="2"/>
    <value name="Increment" value="3"/>
    <value name="Decrement" value="4"/>
    <value name="IncrementWrap" value="5"/>
    <value name="DecrementWrap" value="6"/>
    <value name="Invert" value="7"/>
  </enum>
  <struct name="StencilFace" size="4">
    <field name="func" start="0:0" type="CompareFunc" bits="3"/>
    <field name="fail" start="0:3" type="StencilOp" bits="3"/>
    <field name="depth_fail" start="0:6" type="StencilOp" bits="3"/>
    <field name="pass" start="0:9" type="StencilOp" bits="3"/>
    <field name="read_mask" start="0:12" type="hex" bits="8"/>
    <field name="write_mask" start="0:20" type="hex" bits="8"/>
  </struct>
  <enum name="BlendOp">
    <value name="Add" value="0"/>
    <value name="Subtract" value="1"/>
    <value name="ReverseSubtract" value="2"/>
    <value name="Min" value="3"/>
    <value name="Max" value="4"/>
  </enum>
  <enum name="BlendFactor" doc="Adding 16 gives one minus the factor. The numbers are Gallium's.">
    <value name="One" value="1"/>
    <value name="SrcColor" value="2"/>
    <value name="SrcAlpha" value="3"/>
    <value name="DstAlpha" value="4"/>
    <value name="DstColor" value="5"/>
    <value name="SrcAlphaSaturate" value="6"/>
    <value name="ConstColor" value="7"/>
    <value name="ConstAlpha" value="8"/>
    <value name="Src1Color" value="9"/>
    <value name="Src1Alpha" value="10"/>
    <value name="Zero" value="17"/>
    <value name="InvSrcColor" value="18"/>
    <value name="InvSrcAlpha" value="19"/>
    <value name="InvDstAlpha" value="20"/>
    <value name="InvDstColor" value="21"/>
    <value name="InvConstColor" value="23"/>
    <value name="InvConstAlpha" value="24"/>
    <value name="InvSrc1Color" value="25"/>
    <value name="InvSrc1Alpha" value="26"/>
  </enum>
  <struct name="BlendTarget" size="8">
    <field name="write_mask" start="0:0" type="hex" bits="4" doc="Red is bit 0."/>
    <field name="enable" start="0:4" type="bool"/>
    <field name="color_op" start="0:5" type="BlendOp" bits="3"/>
    <field name="color_src" start="0:8" type="BlendFactor" bits="5" default="One"/>
    <field name="color_dst" start="0:13" type="BlendFactor" bits="5" default="Zero"/>
    <field name="alpha_op" start="0:18" type="BlendOp" bits="3"/>
    <field name="alpha_src" start="0:21" type="BlendFactor" bits="5" default="One"/>
    <field name="alpha_dst" start="0:26" type="BlendFactor" bits="5" default="Zero"/>
    <field name="logic_enable" start="0:31" type="bool" doc="Replaces blending, except on Float and Srgb attachments, which it leaves unblended."/>
    <field name="logic_op" start="1:0" type="hex" bits="4" doc="A truth table: bit 2 * source + destination."/>
  </struct>
  <enum name="Counter">
    <value name="SamplesPassed" value="0"/>
    <value name="PrimitivesGenerated0" value="1"/>
    <value name="PrimitivesGenerated1" value="2"/>
    <value name="PrimitivesGenerated2" value="3"/>
    <value name="PrimitivesGenerated3" value="4"/>
    <value name="PrimitivesWritten0" value="5"/>
    <value name="PrimitivesWritten1" value="6"/>
    <value name="PrimitivesWritten2" value="7"/>
    <value name="PrimitivesWritten3" value="8"/>
    <value name="InputVertices" value="9"/>
    <value name="InputPrimitives" value="10"/>
    <value name="VertexInvocations" value="11"/>
    <value name="GeometryInvocations" value="12"/>
    <value name="GeometryPrimitives" value="13"/>
    <value name="ClipperInputs" value="14"/>
    <value name="ClipperOutputs" value="15"/>
    <value name="FragmentInvocations" value="16"/>
    <value name="TessControlPatches" value="17"/>
    <value name="TessEvalInvocations" value="18"/>
    <value name="ComputeInvocations" value="19"/>
    <value name="PrimitivesCulled" value="20" doc="Back-facing, outside, or on no sample."/>
    <value name="FragmentWarps" value="21"/>
    <value name="FragmentsHidden" value="22" doc="Passed the tests, but were covered before they were shaded."/>
    <value name="BytesMoved" value="23" doc="By tile loads, stores and transfers."/>
    <value name="GeometryTime" value="24" doc="Nanoseconds, summed over cores."/>
    <value name="TileTime" value="25"/>
    <value name="ComputeTime" value="26"/>
    <value name="TransferTime" value="27"/>
  </enum>
</spec>
