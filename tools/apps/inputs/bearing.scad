// SPDX-License-Identifier: MIT
// A ball bearing with a quarter cut away. OpenSCAD's preview draws differences with the stencil buffer.
$fn = 64;

difference() {
    union() {
        color("steelblue") cylinder(r = 40, h = 16, center = true);
        color("silver") cylinder(r = 18, h = 28, center = true);
    }
    cylinder(r = 11, h = 30, center = true);
    rotate_extrude() translate([28, 6]) circle(r = 7);
    for (angle = [15 : 30 : 345])
        rotate(angle) translate([37.5, 0]) cylinder(r = 1.5, h = 20, center = true);
    translate([0, -50, -20]) cube(50);
}
for (angle = [0 : 30 : 330])
    color("orange") rotate(angle) translate([28, 0, 6]) sphere(r = 6.5);
%cylinder(r = 10, h = 60, center = true);
