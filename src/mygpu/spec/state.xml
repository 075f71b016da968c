<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: MIT -->
<spec title="Descriptors" imports="formats images" doc="What packets point to. Window coordinates have y = 0 at an attachment's first row.">
  <enum name="Stage">
    <value name="Vertex"/> <value name="TessControl"/> <value name="TessEval"/> <value name="Geometry"/>
    <value name="Fragment"/> <value name="Compute"/>
  </enum>
  <enum name="Topology">
    <value name="Points"/> <value name="Lines"/> <value name="LineLoop"/> <value name="LineStrip"/>
    <value name="Triangles"/> <value name="TriangleStrip"/> <value name="TriangleFan"/>
    <value name="Quads"/> <value name="QuadStrip"/> <value name="Polygon"/>
    <value name="LinesAdjacency"/> <value name="LineStripAdjacency"/>
    <value name="TrianglesAdjacency"/> <value name="TriangleStripAdjacency"/> <value name="Patches"/>
  </enum>
  <enum name="Location" doc="Stages pass values in 64 locations of four 32-bit components, and the device links them by number. What no stage wrote reads as 0, 0, 0, 1.0; Special reads as zeros.">
    <value name="Position"/>
    <value name="Special" doc="Point size (float), layer, viewport index and edge flag (float)."/>
    <value name="Distances0" doc="Clip distances, then cull distances."/> <value name="Distances1"/>
    <value name="PrimitiveId" doc="Component 0. If the last geometry stage does not write it, the fragment stage reads the assembler's count here."/>
    <value name="Generic" doc="This and all higher ones mean nothing to the device."/>
  </enum>
  <enum name="PatchLocation" doc="Values of a whole patch.">
    <value name="OuterLevels"/> <value name="InnerLevels"/> <value name="Generic" doc="The first of 32."/>
  </enum>
  <enum name="TessDomain"> <value name="None"/> <value name="Triangles"/> <value name="Quads"/> <value name="Isolines"/> </enum>
  <enum name="TessSpacing"> <value name="Equal"/> <value name="FractionalOdd"/> <value name="FractionalEven"/> </enum>
  <struct name="FeedbackOutput" size="8" doc="Components that transform feedback records.">
    <field name="location" type="uint" bits="6"/> <field name="component" type="uint" bits="2"/>
    <field name="component_count" type="uint" bits="3"/> <field name="buffer" type="uint" bits="2"/>
    <field name="stream" type="uint" bits="2"/> <field name="offset_B" type="uint"/>
  </struct>
  <struct name="Shader" size="96" doc="Neither it nor its code may change during a job. What the code reads and writes, the device finds in the code.">
    <field name="code" type="address" points_to="code" length="code_size_B"/>
    <field name="code_size_B" type="uint"/>
    <field name="stage" type="Stage" bits="3"/>
    <field name="clip_distances" type="uint" bits="4"/> <field name="cull_distances" type="uint" bits="4"/>
    <field name="early_tests" type="bool" doc="Fragment: test depth and stencil first, whatever the code does."/>
    <field name="post_depth_coverage" type="bool"/>
    <field name="per_sample" type="bool" doc="Fragment: run once a sample."/>
    <field name="broadcast_color" type="bool" doc="Fragment: colour 0 goes to every attachment."/>
    <field name="interlock" type="bool" doc="Fragment: never run two invocations of one pixel in one warp."/>
    <field name="window_position" type="bool" doc="Vertex: no clipping, division or viewport."/>
    <field name="scratch_size_B" type="uint" doc="For each lane."/>
    <field name="shared_size_B" type="uint"/>
    <field name="tess_domain" type="TessDomain" bits="2" doc="The tessellation fields are the evaluation shader's."/>
    <field name="tess_spacing" type="TessSpacing" bits="2"/>
    <field name="tess_ccw" type="bool"/> <field name="tess_points" type="bool"/>
    <field name="output_topology" type="Topology" bits="4" doc="Geometry: Points, LineStrip or TriangleStrip."/>
    <field name="invocations" type="uint" bits="6" doc="Geometry."/>
    <field name="output_vertices" type="uint" bits="11" doc="Of a control shader's patch; the most that a geometry invocation emits."/>
    <field name="feedback_count" type="uint" bits="8"/>
    <field name="feedback" type="address" points_to="FeedbackOutput" length="feedback_count"/>
    <field name="feedback_stride_B" type="uint" bits="16" count="4"/>
    <field name="constants" type="address" doc="Data for load_buffer in the Constants space."/>
    <field name="constants_size_B" type="uint"/>
  </struct>
  <struct name="Buffer" size="16" doc="Reads outside it give zero, and writes are dropped.">
    <field name="address" type="address"/> <field name="size_B" type="uint" doc="Below 2 GiB."/>
  </struct>
  <struct name="VertexAttribute" size="16" doc="Attribute i is the vertex shader's input location i. Outside its buffer its bits read as zero.">
    <field name="format" type="Format"/>
    <field name="offset_B" type="uint"/>
    <field name="stride_B" type="uint" bits="16"/> <field name="buffer" type="uint" bits="6"/>
    <field name="divisor" type="uint" doc="Instances for each element; zero to step by vertex."/>
  </struct>
  <struct name="FeedbackBuffer" size="24">
    <field name="address" type="address"/>
    <field name="cursor" type="address" doc="32 bits: the offset at which the next vertex goes."/>
    <field name="size_B" type="uint"/>
  </struct>
  <struct name="Viewport" size="32">
    <field name="scale" type="float" count="3"/> <field name="translate" type="float" count="3"/>
  </struct>
  <struct name="Rectangle" size="8" doc="The maxima are exclusive.">
    <field name="min_x" type="uint" bits="16"/> <field name="min_y" type="uint" bits="16"/>
    <field name="max_x" type="uint" bits="16"/> <field name="max_y" type="uint" bits="16"/>
  </struct>
  <enum name="LoadOp"> <value name="Load"/> <value name="Clear"/> <value name="DontCare"/> </enum>
  <enum name="StoreOp">
    <value name="Store" doc="Tiles may stay compressed."/>
    <value name="StoreExpanded" doc="Every tile ends Plain."/>
    <value name="DontCare" doc="Tiles that the pass changed are left undefined; the rest keep their contents."/>
  </enum>
  <struct name="Attachment" size="160" doc="Elements are 1, 2, 4, 8 or 16 bytes. Depth is X16 or X24 Unorm, or X32 Float; stencil is X8. A surface with one sample in a multisampled pass is replicated on load and resolved on store.">
    <field name="surface" type="Surface"/>
    <field name="resolve" type="Surface" doc="Optional. Receives the resolved pixels as each tile ends: the mean for Unorm, Snorm, Srgb and Float colour, else sample 0. It has the surface's format and one sample, and its tiles may become Solid."/>
    <field name="clear_value" type="hex" count="4" doc="One packed element."/>
    <field name="load" type="LoadOp" bits="2"/> <field name="store" type="StoreOp" bits="2"/>
  </struct>
  <struct name="Pass" size="1664" doc="It covers, and its operations touch, the first width by height pixels of each attachment, in `layers` layers or as many as the attachment has.">
    <field name="width" type="uint" bits="16"/> <field name="height" type="uint" bits="16"/>
    <field name="layers" type="uint" bits="16"/> <field name="samples_log2" type="uint" bits="3"/>
    <field name="custom_locations" type="bool"/>
    <field name="sample_locations" type="hex" bits="8" count="16" doc="In sixteenths of a pixel: x in the low four bits, y in the high."/>
    <field name="attachments" type="Attachment" count="10" doc="Eight of colour, then depth, then stencil."/>
  </struct>
  <enum name="FillMode"> <value name="Fill"/> <value name="Line"/> <value name="Point"/> </enum>
  <enum name="StencilOp">
    <value name="Keep"/> <value name="Zero"/> <value name="Replace"/> <value name="Increment"/>
    <value name="Decrement"/> <value name="IncrementWrap"/> <value name="DecrementWrap"/> <value name="Invert"/>
  </enum>
  <struct name="StencilFace" size="4">
    <field name="func" type="CompareFunc" bits="3"/>
    <field name="fail" type="StencilOp" bits="3"/> <field name="depth_fail" type="StencilOp" bits="3"/>
    <field name="pass" type="StencilOp" bits="3"/>
    <field name="read_mask" type="hex" bits="8"/> <field name="write_mask" type="hex" bits="8"/>
  </struct>
  <enum name="BlendOp">
    <value name="Add"/> <value name="Subtract"/> <value name="ReverseSubtract"/> <value name="Min"/> <value name="Max"/>
  </enum>
  <enum name="BlendFactor" doc="Adding 16 gives one minus the factor. The numbers are Gallium's.">
    <value name="One" value="1"/> <value name="SrcColor"/> <value name="SrcAlpha"/> <value name="DstAlpha"/>
    <value name="DstColor"/> <value name="SrcAlphaSaturate"/> <value name="ConstColor"/> <value name="ConstAlpha"/>
    <value name="Src1Color"/> <value name="Src1Alpha"/>
    <value name="Zero" value="17"/> <value name="InvSrcColor"/> <value name="InvSrcAlpha"/> <value name="InvDstAlpha"/>
    <value name="InvDstColor"/> <value name="InvConstColor" value="23"/> <value name="InvConstAlpha"/>
    <value name="InvSrc1Color"/> <value name="InvSrc1Alpha"/>
  </enum>
  <struct name="BlendTarget" size="8">
    <field name="write_mask" type="hex" bits="4" doc="Red is bit 0."/>
    <field name="enable" type="bool"/>
    <field name="color_op" type="BlendOp" bits="3"/>
    <field name="color_src" type="BlendFactor" bits="5" default="One"/> <field name="color_dst" type="BlendFactor" bits="5" default="Zero"/>
    <field name="alpha_op" type="BlendOp" bits="3"/>
    <field name="alpha_src" type="BlendFactor" bits="5" default="One"/> <field name="alpha_dst" type="BlendFactor" bits="5" default="Zero"/>
    <field name="logic_enable" type="bool" doc="Replaces blending, except on Float and Srgb attachments, which it leaves unblended."/>
    <field name="logic_op" type="hex" bits="4" doc="A truth table: bit 2 * source + destination."/>
  </struct>
  <enum name="Counter">
    <value name="SamplesPassed"/>
    <value name="PrimitivesGenerated0"/> <value name="PrimitivesGenerated1"/> <value name="PrimitivesGenerated2"/> <value name="PrimitivesGenerated3"/>
    <value name="PrimitivesWritten0"/> <value name="PrimitivesWritten1"/> <value name="PrimitivesWritten2"/> <value name="PrimitivesWritten3"/>
    <value name="InputVertices"/> <value name="InputPrimitives"/> <value name="VertexInvocations"/>
    <value name="GeometryInvocations"/> <value name="GeometryPrimitives"/>
    <value name="ClipperInputs"/> <value name="ClipperOutputs"/> <value name="FragmentInvocations"/>
    <value name="TessControlPatches"/> <value name="TessEvalInvocations"/> <value name="ComputeInvocations"/>
    <value name="PrimitivesCulled" doc="Back-facing, outside, or on no sample."/>
    <value name="FragmentWarps"/>
    <value name="FragmentsHidden" doc="Passed the tests, but were covered before they were shaded."/>
    <value name="BytesMoved" doc="By tile loads, stores and transfers."/>
    <value name="GeometryTime" doc="Nanoseconds, summed over cores."/> <value name="TileTime"/> <value name="ComputeTime"/> <value name="TransferTime"/>
  </enum>
</spec>
