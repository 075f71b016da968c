<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: MIT -->
<spec title="Images and samplers" imports="formats" doc="The descriptors of images. Each sample of a multisampled image is a plane of its own, and stencil is an image apart from depth.">
  <enum name="Tiling">
    <value name="Linear" doc="Element (x, y) is at y * row_stride_B + x * size."/>
    <value name="Tiled" doc="Blocks of 4x4 elements in rows, row_stride_B apart. A block is four 2x2 quads; quads, and the elements of a quad, go left to right and then down. The image is padded to whole blocks."/>
  </enum>
  <enum name="CompareFunc" doc="Bit 0 passes less, bit 1 equal, bit 2 greater.">
    <value name="Never"/> <value name="Less"/> <value name="Equal"/> <value name="LessEqual"/>
    <value name="Greater"/> <value name="NotEqual"/> <value name="GreaterEqual"/> <value name="Always"/>
  </enum>
  <enum name="TileState">
    <value name="Plain" doc="Memory holds every sample."/>
    <value name="Solid" doc="Every sample is the value in the metadata; memory is stale."/>
    <value name="SamplesEqual" doc="Sample 0's plane holds every sample; the others are stale."/>
  </enum>
  <struct name="TileMetadata" size="32" doc="Lossless compression: one entry for each tile of 64x64 elements, in rows, layer after layer. Only passes and transfer packets understand it: expand an image before a shader reads it.">
    <field name="state" type="TileState" bits="2"/>
    <reserved bits="126"/>
    <field name="value" type="hex" count="4" doc="One element."/>
  </struct>
  <struct name="Surface" size="64" doc="Layers of one level of an image. Sizes count elements.">
    <field name="address" type="address" doc="Of the first layer. Zero for no surface."/>
    <field name="format" type="Format"/>
    <field name="tiling" type="Tiling" bits="2"/>
    <field name="samples_log2" type="uint" bits="3"/>
    <field name="width" type="uint"/> <field name="height" type="uint"/> <field name="layers" type="uint"/>
    <field name="row_stride_B" type="uint"/> <field name="layer_stride_B" type="uint"/> <field name="sample_stride_B" type="uint"/>
    <field name="metadata" type="address" doc="The first layer's TileMetadata, or zero."/>
  </struct>
  <enum name="TextureTarget">
    <value name="None" doc="Reads give zero and writes are dropped."/>
    <value name="Buffer"/> <value name="Image1D"/> <value name="Image2D"/> <value name="Image3D"/> <value name="Cube"/>
    <value name="Array1D"/> <value name="Array2D"/> <value name="ArrayCube"/>
  </enum>
  <struct name="Level" size="16">
    <field name="offset_B" type="uint" doc="Of layer 0, from the texture's address."/>
    <field name="row_stride_B" type="uint"/>
    <field name="layer_stride_B" type="uint" doc="Between layers, cube faces or depth slices."/>
    <field name="sample_stride_B" type="uint"/>
  </struct>
  <struct name="Texture" size="64" doc="A view for sampling, or, with one level, a storage image. Sizes count texels, and halve from level to level, rounding down, but not below 1.">
    <field name="address" type="address"/>
    <field name="size_B" type="uint" doc="Below 2 GiB. Every level lies within it."/>
    <field name="format" type="Format"/>
    <field name="target" type="TextureTarget" bits="4"/>
    <field name="tiling" type="Tiling" bits="2"/>
    <field name="samples_log2" type="uint" bits="3"/>
    <field name="level_count" type="uint" bits="5"/>
    <field name="swizzle" type="Channel" bits="3" count="4" doc="The view's, applied last: after the format's, border colours and comparison."/>
    <field name="width" type="uint" doc="Of the view's first level; a buffer's length."/>
    <field name="height" type="uint"/>
    <field name="depth" type="uint" doc="Slices, or layers; six for each cube."/>
    <field name="first_layer" type="uint"/>
    <field name="levels" type="address" points_to="Level" length="level_count" doc="From the view's first level. A buffer has none."/>
  </struct>
  <enum name="Wrap">
    <value name="Repeat"/> <value name="Clamp"/> <value name="ClampToEdge"/> <value name="ClampToBorder"/>
    <value name="MirrorRepeat"/> <value name="MirrorClamp"/> <value name="MirrorClampToEdge"/> <value name="MirrorClampToBorder"/>
  </enum>
  <enum name="Filter"> <value name="Nearest"/> <value name="Linear"/> </enum>
  <enum name="MipFilter"> <value name="Nearest"/> <value name="Linear"/> <value name="None"/> </enum>
  <enum name="Reduction"> <value name="Average"/> <value name="Min"/> <value name="Max"/> </enum>
  <struct name="Sampler" size="48">
    <field name="wrap" type="Wrap" bits="3" count="3"/>
    <field name="min_filter" type="Filter" bits="1"/> <field name="mag_filter" type="Filter" bits="1"/>
    <field name="mip_filter" type="MipFilter" bits="2"/>
    <field name="reduction" type="Reduction" bits="2"/>
    <field name="compare" type="bool"/> <field name="compare_func" type="CompareFunc" bits="3"/>
    <field name="unnormalized" type="bool"/> <field name="seamless_cube" type="bool"/>
    <field name="max_anisotropy" type="uint" bits="5" doc="Up to 16; 0 and 1 turn it off."/>
    <field name="lod_bias" type="float"/> <field name="min_lod" type="float"/> <field name="max_lod" type="float"/>
    <field name="border" type="hex" count="4" doc="Red, green, blue and alpha: floats, or integers for an integer format."/>
  </struct>
  <struct name="HeapEntry" size="128" doc="What a bindless handle indexes.">
    <field name="texture" type="Texture"/> <field name="sampler" type="Sampler"/>
  </struct>
</spec>
