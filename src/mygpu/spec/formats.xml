<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: MIT -->
<spec title="Formats" doc="A format is a layout of bits, a number type and a swizzle. Textures, attachments, storage images and vertex attributes all use it.">
  <enum name="DataLayout" doc="The channels of one element, X first, from the lowest bit of the lowest byte. An element of a block-compressed layout is one block.">
    <value name="None" value="0"/>
    <value name="X8" value="1" size="1"/>
    <value name="X8Y8" value="2" size="2"/>
    <value name="X8Y8Z8" value="3" size="3"/>
    <value name="X8Y8Z8W8" value="4" size="4"/>
    <value name="X16" value="5" size="2"/>
    <value name="X16Y16" value="6" size="4"/>
    <value name="X16Y16Z16" value="7" size="6"/>
    <value name="X16Y16Z16W16" value="8" size="8"/>
    <value name="X32" value="9" size="4"/>
    <value name="X32Y32" value="10" size="8"/>
    <value name="X32Y32Z32" value="11" size="12"/>
    <value name="X32Y32Z32W32" value="12" size="16"/>
    <value name="X4Y4" value="13" size="1"/>
    <value name="X3Y3Z2" value="14" size="1"/>
    <value name="X2Y3Z3" value="15" size="1"/>
    <value name="X5Y6Z5" value="16" size="2"/>
    <value name="X4Y4Z4W4" value="17" size="2"/>
    <value name="X5Y5Z5W1" value="18" size="2"/>
    <value name="X1Y5Z5W5" value="19" size="2"/>
    <value name="X10Y10Z10W2" value="20" size="4"/>
    <value name="X11Y11Z10" value="21" size="4" doc="Unsigned floats."/>
    <value name="X9Y9Z9E5" value="22" size="4" doc="Floats with a shared exponent."/>
    <value name="X24" value="23" size="4" doc="Depth. The top byte is zero."/>
    <value name="Bc1" value="64" size="8" block="4x4" doc="Opaque black in place of transparent."/>
    <value name="Bc1Alpha" value="65" size="8" block="4x4"/>
    <value name="Bc2" value="66" size="16" block="4x4"/>
    <value name="Bc3" value="67" size="16" block="4x4"/>
    <value name="Bc4" value="68" size="8" block="4x4"/>
    <value name="Bc5" value="69" size="16" block="4x4"/>
    <value name="Bc6" value="70" size="16" block="4x4" doc="Unsigned floats."/>
    <value name="Bc6Signed" value="71" size="16" block="4x4"/>
    <value name="Bc7" value="72" size="16" block="4x4"/>
    <value name="Etc2" value="73" size="8" block="4x4" doc="Also decodes ETC1."/>
    <value name="Etc2Alpha1" value="74" size="8" block="4x4"/>
    <value name="Etc2Alpha8" value="75" size="16" block="4x4"/>
    <value name="EacX" value="76" size="8" block="4x4"/>
    <value name="EacXY" value="77" size="16" block="4x4"/>
    <value name="Fxt1" value="78" size="16" block="8x4"/>
    <value name="Astc4x4" value="96" size="16" block="4x4"/>
    <value name="Astc5x4" value="97" size="16" block="5x4"/>
    <value name="Astc5x5" value="98" size="16" block="5x5"/>
    <value name="Astc6x5" value="99" size="16" block="6x5"/>
    <value name="Astc6x6" value="100" size="16" block="6x6"/>
    <value name="Astc8x5" value="101" size="16" block="8x5"/>
    <value name="Astc8x6" value="102" size="16" block="8x6"/>
    <value name="Astc8x8" value="103" size="16" block="8x8"/>
    <value name="Astc10x5" value="104" size="16" block="10x5"/>
    <value name="Astc10x6" value="105" size="16" block="10x6"/>
    <value name="Astc10x8" value="106" size="16" block="10x8"/>
    <value name="Astc10x10" value="107" size="16" block="10x10"/>
    <value name="Astc12x10" value="108" size="16" block="12x10"/>
    <value name="Astc12x12" value="109" size="16" block="12x12"/>
  </enum>
  <enum name="NumberType">
    <value name="Unorm" value="0"/>
    <value name="Snorm" value="1"/>
    <value name="Uint" value="2"/>
    <value name="Sint" value="3"/>
    <value name="Float" value="4"/>
    <value name="Srgb" value="5" doc="The channel that the swizzle takes alpha from is Unorm."/>
    <value name="Uscaled" value="6"/>
    <value name="Sscaled" value="7"/>
    <value name="Fixed" value="8" doc="Signed 16.16."/>
  </enum>
  <enum name="Channel">
    <value name="X" value="0"/>
    <value name="Y" value="1"/>
    <value name="Z" value="2"/>
    <value name="W" value="3"/>
    <value name="Zero" value="4"/>
    <value name="One" value="5"/>
  </enum>
  <struct name="Format" size="4" doc="To write an element, each channel takes the first of red, green, blue and alpha that reads it; a channel that none reads is written as one.">
    <field name="layout" start="0:0" type="DataLayout" bits="8"/>
    <field name="number" start="0:8" type="NumberType" bits="4"/>
    <field name="swizzle" start="0:12" type="Channel" bits="3" count="4" doc="Where red, green, blue and alpha come from."/>
  </struct>
</spec>
