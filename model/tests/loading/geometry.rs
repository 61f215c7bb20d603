//! Triangles, vertices, nodes and framing.

use std::f32::consts::FRAC_1_SQRT_2;

use glam::camera::rh::{proj, view};
use glam::{Mat4, Quat, Vec2, Vec3, Vec4, vec2, vec3};
use model::Model;
use serde_json::{Value, json};

use crate::sample::*;

fn positions(model: &Model) -> Vec<[f32; 3]> {
    Vec::from_iter(corners(model, 0).iter().map(|it| it.position.to_array()))
}

#[test]
fn indices_may_have_any_width_or_be_absent() {
    let expected = INDICES.map(|index| SQUARE[usize::from(index)]);
    let mut sample = Sample::square();
    assert_eq!(positions(&sample.load()), expected);
    sample.indices(&INDICES.map(|index| index as u8), U8);
    assert_eq!(positions(&sample.load()), expected);
    sample.indices(&INDICES.map(u32::from), U32);
    assert_eq!(positions(&sample.load()), expected);
    sample.primitive()["indices"] = Value::Null;
    assert_eq!(positions(&sample.load()), expected[..3]);
}

#[test]
fn strips_and_fans_become_lists_that_face_one_way() {
    for (mode, indices, list) in [
        (5, [0_u8, 1, 3, 2], [0, 1, 3, 1, 2, 3]),
        (6, [0, 1, 2, 3], [1, 2, 0, 2, 3, 0]),
    ] {
        let mut sample = Sample::square();
        sample.indices(&indices, U8);
        sample.primitive()["mode"] = json!(mode);
        let model = sample.load();
        assert_eq!(positions(&model), list.map(|index| SQUARE[index]));
        assert!(model.vertices.iter().all(|it| it.normal == Vec3::Z));
    }
}

#[test]
fn what_a_vertex_lacks_is_filled_in() {
    let mut sample = Sample::square();
    let flat = sample.load();
    sample.attribute("NORMAL", &[[0.0, 0.0, f32::NAN]; 4], "VEC3", F32);
    sample.attribute("TANGENT", &[[0.0_f32; 4]; 4], "VEC4", F32);
    for vertex in flat.vertices.iter().chain(&sample.load().vertices) {
        assert_eq!((vertex.normal, vertex.uv), (Vec3::Z, Vec2::ZERO));
        assert_eq!(vertex.color, [255; 4]);
        let tangent = Vec4::from(vertex.tangent);
        assert!(tangent.truncate().is_normalized() && tangent.z == 0.0 && tangent.w == 1.0);
    }
}

#[test]
fn a_tangent_points_right_and_its_bitangent_up_even_where_mirrored_uvs_meet() {
    let mut sample = Sample::square();
    sample.attribute("NORMAL", &[Vec3::Z; 4], "VEC3", F32);
    sample.attribute("TEXCOORD_0", &UPRIGHT_UVS, "VEC2", F32);
    let tangents =
        |sample: &Sample| Vec::from_iter(corners(&sample.load(), 0).iter().map(|it| it.tangent));
    assert_eq!(tangents(&sample), [[1.0, 0.0, 0.0, 1.0]; 6]);

    let folded = [0, 1, 2, 1].map(|index| UPRIGHT_UVS[index]);
    sample.attribute("TEXCOORD_0", &folded, "VEC2", F32);
    let halves = [[[1.0, 0.0, 0.0, 1.0]; 3], [[0.0, 1.0, 0.0, -1.0]; 3]];
    assert_eq!(tangents(&sample), halves.concat());

    sample.attribute("TANGENT", &[[0.0_f32, -2.0, 0.0, -1.0]; 4], "VEC4", F32);
    assert_eq!(tangents(&sample), [[0.0, -1.0, 0.0, -1.0]; 6]);
}

#[test]
fn integer_attributes_are_converted() {
    let mut sample = Sample::square();
    let quantized = SQUARE.map(|point| point.map(|it| it as i16 * -300));
    sample.attribute("POSITION", &quantized, "VEC3", I16);
    sample.attribute("TEXCOORD_0", &[[13_107_u16, 65_535]; 4], "VEC2", U16)["normalized"] =
        json!(true);
    sample.attribute("COLOR_0", &[[1_u8, 128, 254]; 4], "VEC3", U8);
    let vertex = corners(&sample.load(), 0)[2];
    assert_eq!(vertex.position, vec3(-300.0, -300.0, 0.0));
    assert_eq!(
        (vertex.uv, vertex.color),
        (vec2(0.2, 1.0), [1, 128, 254, 255])
    );
    sample.attribute("TEXCOORD_0", &[[51_u8, 255]; 4], "VEC2", U8)["normalized"] = json!(true);
    assert_eq!(sample.load().vertices[0].uv, vec2(0.2, 1.0));
}

#[test]
fn attributes_may_be_interleaved() {
    let mut sample = Sample::square();
    let expected = sample.load();
    let mixed = SQUARE.map(|point| [[9.0; 3], point]);
    sample.attribute("POSITION", &mixed, "VEC3", F32)["byteOffset"] = json!(12);
    sample.json["bufferViews"][2]["byteStride"] = json!(24);
    assert_eq!(sample.load(), expected);
}

#[test]
fn a_sparse_accessor_replaces_elements_of_its_view_or_of_zeros() {
    let mut sample = Sample::square();
    let (indices, values) = (
        sample.view(&[1_u8, 3]),
        sample.view(&[[5.0_f32; 3], [7.0; 3]]),
    );
    sample.json["accessors"][0]["sparse"] = json!({
        "count": 2,
        "indices": {"bufferView": indices, "componentType": U8},
        "values": {"bufferView": values},
    });
    let expected = |third| [[0.0; 3], [5.0; 3], third, [0.0; 3], third, [7.0; 3]];
    assert_eq!(positions(&sample.load()), expected(SQUARE[2]));
    sample.json["accessors"][0]["bufferView"] = Value::Null;
    assert_eq!(positions(&sample.load()), expected([0.0; 3]));
    sample.json["bufferViews"][indices]["byteOffset"] = json!(14);
    assert_refused(sample.open(sample.glb()), "sparse indices are out of range");
}

#[test]
fn primitives_that_share_an_accessor_take_only_their_own_vertices() {
    let mut sample = Sample::square();
    let many = Vec::from_iter((0..1000).map(|index| vec3(index as f32, 0.0, 0.0)));
    sample.attribute("POSITION", &many, "VEC3", F32);
    sample.attribute("NORMAL", &[Vec3::Z; 1000], "VEC3", F32);
    let first = sample.primitive().clone();
    sample.indices(&[999_u16, 2, 500], U16);
    sample.json["meshes"][0]["primitives"] = json!([first, sample.primitive().clone()]);
    let model = sample.load();
    assert_eq!(model.vertices.len(), 7);
    assert!((corners(&model, 1).iter().map(|it| it.position.x)).eq([999.0, 2.0, 500.0]));
}

/// Where draw 1 is, in the space of draw 0.
#[track_caller]
fn assert_second_draw_at(model: &Model, expected: Mat4) {
    let found = model.draws[0].transform.inverse() * model.draws[1].transform;
    assert!(found.abs_diff_eq(expected, 1e-4), "{found}");
}

#[test]
fn a_node_moves_with_its_parents_and_only_the_scene_is_drawn() {
    let mut sample = Sample::square();
    let shift = Mat4::from_translation(Vec3::X);
    sample.json["scenes"][0]["nodes"] = json!([0, 2]);
    sample.json["nodes"] = json!([
        {"mesh": 0},
        {"mesh": 0, "matrix": shift.to_cols_array()},
        {"children": [1, 4], "translation": [0, 0, 3], "scale": [2, 1, 1],
         "rotation": [0, 0, FRAC_1_SQRT_2, FRAC_1_SQRT_2]},
        {"mesh": 0, "name": "not in the scene"},
        {"mesh": 0, "scale": [0, 0, 0]},
    ]);
    let model = sample.load();
    assert_eq!((model.draws.len(), model.indices.len()), (2, 6));
    let (scale, turn) = (
        vec3(2.0, 1.0, 1.0),
        Quat::from_rotation_z(90_f32.to_radians()),
    );
    let expected = Mat4::from_scale_rotation_translation(scale, turn, vec3(0.0, 2.0, 3.0));
    assert_second_draw_at(&model, expected);
    sample.json["scenes"] = Value::Null;
    assert_eq!(sample.load().draws.len(), 3);
}

#[test]
fn a_skinned_mesh_follows_its_first_joint() {
    let mut sample = Sample::square();
    let bind = sample.accessor(&[Mat4::from_translation(Vec3::Y)], "MAT4", F32);
    sample.json["skins"] = json!([{"joints": [2], "inverseBindMatrices": bind}]);
    sample.json["nodes"] = json!([
        {"mesh": 0, "children": [1, 2]},
        {"mesh": 0, "skin": 0, "translation": [9, 9, 9]},
        {"translation": [1, 0, 0]},
    ]);
    assert_second_draw_at(&sample.load(), Mat4::from_translation(vec3(1.0, 1.0, 0.0)));
}

#[test]
fn a_hierarchy_may_be_very_deep() {
    let mut sample = Sample::square();
    let expected = sample.load();
    let chain = (1..30_000).map(|child| json!({"children": [child]}));
    sample.json["nodes"] = chain.chain([json!({"mesh": 0})]).collect();
    assert_eq!(sample.load(), expected);
}

#[test]
fn front_faces_stay_counter_clockwise_under_mirrors() {
    let mut sample = Sample::square();
    sample.json["nodes"] = json!([
        {"mesh": 0, "children": [1]},
        {"mesh": 0, "scale": [-1, 1, 1], "children": [2]},
        {"mesh": 0, "scale": [1, -1, 1]},
    ]);
    let model = sample.load();
    assert_eq!((model.draws.len(), model.indices.len()), (3, 12));
    for draw in 0..3 {
        for it in in_world(&model, draw).chunks(3) {
            assert!((it[1] - it[0]).cross(it[2] - it[0]).z > 0.0, "draw {draw}");
        }
    }
}

#[test]
fn any_scale_and_origin_fills_the_picture_as_the_camera_circles() {
    let centre = vec3(0.0, 0.55, 0.0);
    let lens = proj::vulkan::perspective(0.55, 1.6, 0.5, 50.0);
    let lying = [FRAC_1_SQRT_2, 0.0, 0.0, FRAC_1_SQRT_2];
    for node in [
        json!({"mesh": 0, "scale": [1e-9, 1e-9, 1e-9]}),
        json!({"mesh": 0, "scale": [1e9, 1e7, 1e9], "translation": [-5e9, 0, 0]}),
        json!({"mesh": 0, "scale": [0.001, 0.1, 1], "translation": [6e6, 4e6, 1e6]}),
        json!({"mesh": 0, "rotation": lying}),
    ] {
        let mut sample = Sample::square();
        sample.json["nodes"][0] = node.clone();
        let mut farthest = 0.0_f32;
        for point in in_world(&sample.load(), 0) {
            for step in 0..63 {
                let turn = Quat::from_rotation_y(step as f32 * 0.1) * Quat::from_rotation_x(-0.48);
                let camera = view::look_at_mat4(centre + turn * Vec3::Z * 8.2, centre, Vec3::Y);
                let on_screen = (lens * camera).project_point3(point).truncate();
                farthest = farthest.max(on_screen.abs().max_element());
            }
        }
        assert!((0.8..1.0).contains(&farthest), "{node}: {farthest}");
    }
}
