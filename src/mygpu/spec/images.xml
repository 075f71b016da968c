<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: MIT -->
<spec title="Images and samplers" imports="formats" doc="The descriptors of images. Each sample of a multisampled image is a plane of its own, and stencil is an image apart from depth.">
  <enum name="Tiling">
    <value name="Linear" value="0" doc="Element (x, y) is at y * row_stride_B + x * size."/>
    <value name="Tiled" value="1" doc="Blocks of 4x4 elements in rows, row_stride_B apart. A block is four 2x2 quads; quads, and the elements of a quad, go left to right and then down. The image is padded to whole blocks."/>
    <value name="Paged" value="2" doc="For sparse memory: pages of 64 KiB in rows, row_stride_B apart. Each is a Tiled image with no padding, of 256x256, 256x128, 128x128, 128x64 or 64x64 elements of 1, 2, 4, 8 or 16 bytes. The image is padded to whole pages, and its strides are multiples of a page."/>
    <value name="PagedVolume" value="3" doc="As Paged, but a page holds several layers, one after another: 64x32x32, 32x32x32, 32x32x16, 32x16x16 or 16x16x16 elements. layer_stride_B leads from a page to the one behind it."/>
  </enum>
  <enum name="CompareFunc" doc="Bit 0 passes less, bit 1 equal, bit 2 greater.">
    <value name="Never" value="0"/>
    <value name="Less" value="1"/>
    <value name="Equal" value="2"/>
    <value name="LessEqual" value="3"/>
    <value name="Greater" value="4"/>
    <value name="NotEqual" value="5"/>
    <value name="GreaterEqual" value="6"/>
    <value name="Always" value="7"/>
  </enum>
  <enum name="TileState">
    <value name="Plain" value="0" doc="Memory holds every sample."/>
    <value name="Solid" value="1" doc="Every sample is the value in the metadata; memory is stale."/>
    <value name="SamplesEqual" value="2" doc="Sample 0's plane holds every sample; the others are stale."/>
  </enum>
  <struct name="TileMetadata" size="32" doc="Lossless compression: one entry for each tile of 64x64 elements, in rows, layer after layer. Only passes and transfer packets understand it: expand an image before a shader reads it.">
    <field name="state" start="0:0" type="TileState" bits="2"/>
    <field name="value" start="4:0" type="hex" count="4" doc="One element."/>
  </struct>
  <struct name="Surface" size="64" doc="Layers of one level of an image. Sizes count elements.">
    <field name="address" start="0:0" type="address" doc="Of the first layer, which in a PagedVolume may lie within a page. Zero for no surface."/>
    <field name="format" start="2:0" type="Format"/>
    <field name="tiling" start="3:0" type="Tiling" bits="2"/>
    <field name="samples_log2" start="3:2" type="uint" bits="3"/>
    <field name="width" start="4:0" type="uint"/>
    <field name="height" start="5:0" type="uint"/>
    <field name="layers" start="6:0" type="uint"/>
    <field name="row_stride_B" start="7:0" type="uint"/>
    <field name="layer_stride_B" start="8:0" type="uint"/>
    <field name="sample_stride_B" start="9:0" type="uint"/>
    <field name="metadata" start="10:0" type="address" doc="The first layer's TileMetadata, or zero. Only a Tiled surface has any."/>
    <field name="layer_stride_high" start="12:0" type="uint" doc="The bits of layer_stride_B from 32 up."/>
    <field name="sample_stride_high" start="13:0" type="uint" doc="The bits of sample_stride_B from 32 up."/>
  </struct>
  <enum name="TextureTarget">
    <value name="None" value="0" doc="Reads give zero and writes are dropped."/>
    <value name="Buffer" value="1"/>
    <value name="Image1D" value="2"/>
    <value name="Image2D" value="3"/>
    <value name="Image3D" value="4"/>
    <value name="Cube" value="5"/>
    <value name="Array1D" value="6"/>
    <value name="Array2D" value="7"/>
    <value name="ArrayCube" value="8"/>
  </enum>
  <struct name="Level" size="16">
    <field name="offset_B" start="0:0" type="uint" doc="Of layer 0, from the texture's address."/>
    <field name="row_stride_B" start="1:0" type="uint"/>
    <field name="layer_stride_B" start="2:0" type="uint" doc="Between layers, cube faces or depth slices."/>
    <field name="sample_stride_B" start="3:0" type="uint"/>
  </struct>
  <struct name="WideLevel" size="32" doc="A Level with room for 64 bits.">
    <field name="offset_B" start="0:0" type="uint" bits="64"/>
    <field name="row_stride_B" start="2:0" type="uint"/>
    <field name="layer_stride_B" start="4:0" type="uint" bits="64"/>
    <field name="sample_stride_B" start="6:0" type="uint" bits="64"/>
  </struct>
  <struct name="Texture" size="64" doc="A view for sampling, or, with one level, a storage image. Sizes count texels, and halve from level to level, rounding down, but not below 1.">
    <field name="address" start="0:0" type="address"/>
    <field name="size_B" start="2:0" type="uint" doc="Every level lies within it."/>
    <field name="format" start="3:0" type="Format"/>
    <field name="target" start="4:0" type="TextureTarget" bits="4"/>
    <field name="tiling" start="4:4" type="Tiling" bits="2"/>
    <field name="samples_log2" start="4:6" type="uint" bits="3"/>
    <field name="level_count" start="4:9" type="uint" bits="5"/>
    <field name="swizzle" start="4:14" type="Channel" bits="3" count="4" doc="The view's, applied last: after the format's, border colours and comparison."/>
    <field name="width" start="5:0" type="uint" doc="Of the view's first level; a buffer's length."/>
    <field name="height" start="6:0" type="uint"/>
    <field name="depth" start="7:0" type="uint" doc="Slices, or layers; six for each cube."/>
    <field name="first_layer" start="8:0" type="uint" doc="In a PagedVolume, the first of a page, unless the depth is 1."/>
    <field name="levels" start="9:0" type="address" points_to="Level" length="level_count" doc="From the view's first level. A buffer has none."/>
    <field name="size_high" start="11:0" type="uint" doc="The bits of size_B from 32 up."/>
    <field name="wide_levels" start="12:0" type="address" points_to="WideLevel" length="level_count" doc="Takes the place of `levels`, unless it is zero."/>
  </struct>
  <enum name="Wrap">
    <value name="Repeat" value="0"/>
    <value name="Clamp" value="1"/>
    <value name="ClampToEdge" value="2"/>
    <value name="ClampToBorder" value="3"/>
    <value name="MirrorRepeat" value="4"/>
    <value name="MirrorClamp" value="5"/>
    <value name="MirrorClampToEdge" value="6"/>
    <value name="MirrorClampToBorder" value="7"/>
  </enum>
  <enum name="Filter">
    <value name="Nearest" value="0"/>
    <value name="Linear" value="1"/>
  </enum>
  <enum name="MipFilter">
    <value name="Nearest" value="0"/>
    <value name="Linear" value="1"/>
    <value name="None" value="2"/>
  </enum>
  <enum name="Reduction">
    <value name="Average" value="0"/>
    <value name="Min" value="1"/>
    <value name="Max" value="2"/>
  </enum>
  <struct name="Sampler" size="48">
    <field name="wrap" start="0:0" type="Wrap" bits="3" count="3"/>
    <field name="min_filter" start="0:9" type="Filter" bits="1"/>
    <field name="mag_filter" start="0:10" type="Filter" bits="1"/>
    <field name="mip_filter" start="0:11" type="MipFilter" bits="2"/>
    <field name="reduction" start="0:13" type="Reduction" bits="2"/>
    <field name="compare" start="0:15" type="bool"/>
    <field name="compare_func" start="0:16" type="CompareFunc" bits="3"/>
    <field name="unnormalized" start="0:19" type="bool"/>
    <field name="seamless_cube" start="0:20" type="bool"/>
    <field name="max_anisotropy" start="0:21" type="uint" bits="5" doc="Up to 16; 0 and 1 turn it off."/>
    <field name="lod_bias" start="1:0" type="float"/>
    <field name="min_lod" start="2:0" type="float"/>
    <field name="max_lod" start="3:0" type="float"/>
    <field name="border" start="4:0" type="hex" count="4" doc="Red, green, blue and alpha: floats, or integers for an integer format."/>
  </struct>
  <struct name="HeapEntry" size="128" doc="What a bindless handle indexes.">
    <field name="texture" start="0:0" type="Texture"/>
    <field name="sampler" start="16:0" type="Sampler"/>
  </struct>
</spec>
