<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: MIT -->
<spec title="Formats" doc="A format is a layout of bits, a number type and a swizzle. Textures, attachments, storage images and vertex attributes all use it.">
  <enum name="DataLayout" doc="The channels of one element, X first, from the lowest bit of the lowest byte. An element of a block-compressed layout is one block.">
    <value name="None"/>
    <value name="X8" size="1"/> <value name="X8Y8" size="2"/> <value name="X8Y8Z8" size="3"/> <value name="X8Y8Z8W8" size="4"/>
    <value name="X16" size="2"/> <value name="X16Y16" size="4"/> <value name="X16Y16Z16" size="6"/> <value name="X16Y16Z16W16" size="8"/>
    <value name="X32" size="4"/> <value name="X32Y32" size="8"/> <value name="X32Y32Z32" size="12"/> <value name="X32Y32Z32W32" size="16"/>
    <value name="X4Y4" size="1"/> <value name="X3Y3Z2" size="1"/> <value name="X2Y3Z3" size="1"/>
    <value name="X5Y6Z5" size="2"/> <value name="X4Y4Z4W4" size="2"/> <value name="X5Y5Z5W1" size="2"/> <value name="X1Y5Z5W5" size="2"/>
    <value name="X10Y10Z10W2" size="4"/> <value name="X11Y11Z10" size="4" doc="Unsigned floats."/>
    <value name="X9Y9Z9E5" size="4" doc="Floats with a shared exponent."/>
    <value name="X24" size="4" doc="Depth. The top byte is zero."/>
    <value name="Bc1" value="64" size="8" block="4x4" doc="Opaque black in place of transparent."/>
    <value name="Bc1Alpha" size="8" block="4x4"/> <value name="Bc2" size="16" block="4x4"/> <value name="Bc3" size="16" block="4x4"/>
    <value name="Bc4" size="8" block="4x4"/> <value name="Bc5" size="16" block="4x4"/>
    <value name="Bc6" size="16" block="4x4" doc="Unsigned floats."/> <value name="Bc6Signed" size="16" block="4x4"/>
    <value name="Bc7" size="16" block="4x4"/>
    <value name="Etc2" size="8" block="4x4" doc="Also decodes ETC1."/> <value name="Etc2Alpha1" size="8" block="4x4"/>
    <value name="Etc2Alpha8" size="16" block="4x4"/> <value name="EacX" size="8" block="4x4"/> <value name="EacXY" size="16" block="4x4"/>
    <value name="Fxt1" size="16" block="8x4"/>
    <value name="Astc4x4" value="96" size="16" block="4x4"/> <value name="Astc5x4" size="16" block="5x4"/>
    <value name="Astc5x5" size="16" block="5x5"/> <value name="Astc6x5" size="16" block="6x5"/>
    <value name="Astc6x6" size="16" block="6x6"/> <value name="Astc8x5" size="16" block="8x5"/>
    <value name="Astc8x6" size="16" block="8x6"/> <value name="Astc8x8" size="16" block="8x8"/>
    <value name="Astc10x5" size="16" block="10x5"/> <value name="Astc10x6" size="16" block="10x6"/>
    <value name="Astc10x8" size="16" block="10x8"/> <value name="Astc10x10" size="16" block="10x10"/>
    <value name="Astc12x10" size="16" block="12x10"/> <value name="Astc12x12" size="16" block="12x12"/>
  </enum>
  <enum name="NumberType">
    <value name="Unorm"/> <value name="Snorm"/> <value name="Uint"/> <value name="Sint"/> <value name="Float"/>
    <value name="Srgb" doc="The channel that the swizzle takes alpha from is Unorm."/>
    <value name="Uscaled"/> <value name="Sscaled"/> <value name="Fixed" doc="Signed 16.16."/>
  </enum>
  <enum name="Channel">
    <value name="X"/> <value name="Y"/> <value name="Z"/> <value name="W"/> <value name="Zero"/> <value name="One"/>
  </enum>
  <struct name="Format" size="4" doc="To write an element, each channel takes the first of red, green, blue and alpha that reads it; a channel that none reads is written as one.">
    <field name="layout" type="DataLayout" bits="8"/>
    <field name="number" type="NumberType" bits="4"/>
    <field name="swizzle" type="Channel" bits="3" count="4" doc="Where red, green, blue and alpha come from."/>
  </struct>
</spec>
