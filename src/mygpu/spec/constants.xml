<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: MIT -->
<spec title="Constants" doc="The sizes and limits that the device, the driver and the compiler must agree on. In C++, `WarpSize` is `spec::kWarpSize`. A name that ends in `_B` counts bytes, and one in `_px` pixels.">
  <constant name="Revision" value="2" doc="Rises when packets, descriptors or instructions are added. No encoding ever changes its meaning."/>
  <constant name="WarpSize" value="16" doc="The lanes of a warp."/>

  <constant name="TileSize_px" value="64" doc="The width and height of a tile."/>
  <constant name="SubpixelBits" value="8" doc="Vertices snap to a grid with this many bits below the pixel."/>
  <constant name="ColorAttachments" value="8" doc="The colour attachments of a pass, which are numbered from zero."/>
  <constant name="DepthAttachment" value="8" doc="The number of the depth attachment."/>
  <constant name="StencilAttachment" value="9" doc="The number of the stencil attachment."/>
  <constant name="Attachments" value="10" doc="All the attachments of a pass."/>
  <constant name="MaxViewports" value="16" doc="Viewports, each with its scissor."/>
  <constant name="MaxPointSize_px" type="float" value="255" doc="The size of a point, and the width of a line. Larger ones are drawn at this size."/>
  <constant name="CounterSlots" value="64" doc="The counters that SetCounter can have running at once."/>

  <constant name="MaxRange_B" value="2147483647" doc="The size of uniforms, of a buffer texture, and of any buffer or image that shaders reach in the fastest way, with offsets of 31 bits."/>
  <constant name="MaxBuffer_B" value="4294967295" doc="The size of a buffer that a descriptor names."/>
  <constant name="MaxImage_B" value="17592186044415" doc="The size of an image, with all its levels: just under 16 TiB."/>
  <constant name="Page_B" value="65536" doc="A page of sparse memory. It is resident as a whole, or not at all."/>
  <constant name="MaxImageSize_px" value="16384" doc="The width and the height of an image."/>
  <constant name="MaxLayers" value="2048" doc="The layers or depth slices of an image."/>
  <constant name="MaxLevels" value="15" doc="The mipmap levels of an image."/>
  <constant name="MaxSamples" value="16" doc="The samples of a pixel."/>
  <constant name="MaxAnisotropy" value="16" doc="The anisotropy of a sampler. A greater one counts as this."/>
  <constant name="MaxLodBias" type="float" value="16" doc="A bias to the level of detail is clamped to this, up or down."/>

  <constant name="MaxCode_B" value="4194304" doc="The code of a shader."/>
  <constant name="MaxConstants_B" value="16777216" doc="The constants of a shader."/>
  <constant name="MaxScratch_B" value="262144" doc="The scratch memory of each lane."/>
  <constant name="MaxNesting" value="512" doc="The depth of ifs and loops. Each else-if is one more."/>
  <constant name="Locations" value="64" doc="The locations, of four components each, through which stages pass values."/>
  <constant name="PatchLocations" value="34" doc="The locations of the values of a whole patch."/>
  <constant name="MaxDistances" value="8" doc="Clip and cull distances, together."/>
  <constant name="MaxPatchVertices" value="32" doc="The vertices of a patch."/>
  <constant name="MaxGeometryVertices" value="1024" doc="The vertices that one invocation of a geometry shader emits."/>
  <constant name="VertexStreams" value="4" doc="The streams that a geometry shader can emit vertices to."/>
  <constant name="FeedbackBuffers" value="4" doc="The buffers that transform feedback writes at once."/>
  <constant name="MaxGroups" value="65535" doc="The workgroups along each axis of a dispatch."/>
  <constant name="MaxInvocations" value="1024" doc="The invocations of a workgroup."/>
  <constant name="MaxShared_B" value="65536" doc="The shared memory of a workgroup."/>
</spec>
