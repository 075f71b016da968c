# SPDX-License-Identifier: MIT
# Balls and boxes of many materials on a floor, under a sky, a sun with shadows and a lamp. The camera circles them.
extends Spatial

var camera := Camera.new()
var frame := 0


func add_object(mesh: Mesh, place: Vector3, color: Color, roughness: float) -> void:
    var material := SpatialMaterial.new()
    material.albedo_color = color
    material.roughness = roughness
    material.metallic = 1.0 - roughness
    var object := MeshInstance.new()
    object.mesh = mesh
    object.material_override = material
    object.translation = place
    add_child(object)


func _ready() -> void:
    var ground := PlaneMesh.new()
    ground.size = Vector2(40, 40)
    add_object(ground, Vector3(0, -1, 0), Color(0.5, 0.5, 0.5), 1.0)
    for i in range(25):
        var mesh: Mesh = CubeMesh.new() if i % 3 == 0 else SphereMesh.new()
        add_object(mesh, Vector3(i % 5 - 2, 0, floor(i / 5.0) - 2) * 3, Color.from_hsv(i / 25.0, 0.7, 0.9),
                   0.4 + 0.15 * (i % 5))

    var sun := DirectionalLight.new()
    sun.rotation_degrees = Vector3(-50, 30, 0)
    sun.shadow_enabled = true
    add_child(sun)
    var lamp := OmniLight.new()
    lamp.translation = Vector3(1.5, 2, 1.5)
    lamp.omni_range = 8
    add_child(lamp)

    camera.environment = Environment.new()
    camera.environment.background_mode = Environment.BG_SKY
    camera.environment.background_sky = ProceduralSky.new()
    camera.environment.glow_enabled = true
    add_child(camera)


func _process(_delta: float) -> void:
    frame += 1
    camera.look_at_from_position(Vector3(11 * sin(frame / 60.0), 6, 11 * cos(frame / 60.0)), Vector3.ZERO, Vector3.UP)
