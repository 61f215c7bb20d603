//! The built-in scene has all that the chapters teach with.

use std::collections::HashSet;

use glam::Vec3;
use model::Model;

use crate::sample::{corners, in_world};

#[test]
fn it_has_every_kind_of_material_and_shares_its_textures() {
    let model = Model::built_in().unwrap();
    assert_eq!(model.left_out, None);
    let materials = &model.materials;
    let maps = materials
        .iter()
        .map(|it| (it.color_map.is_some(), it.normal_map.is_some()));
    assert_eq!(HashSet::<_>::from_iter(maps).len(), 4);
    assert!(
        materials
            .iter()
            .any(|it| it.alpha_cutoff > 0.0 && it.double_sided)
    );
    let uses = materials
        .iter()
        .flat_map(|it| [it.color_map, it.normal_map])
        .flatten();
    // The pages of chapters 26 and 27 give these numbers.
    assert_eq!([materials.len(), uses.count()], [14, 14]);
    assert_eq!(
        [model.images.len(), model.samplers.len(), model.draws.len()],
        [11, 2, 21]
    );
}

#[test]
fn its_triangles_face_the_way_of_their_normals_even_when_mirrored() {
    let model = Model::built_in().unwrap();
    assert!(
        model
            .draws
            .iter()
            .any(|it| it.transform.determinant() < 0.0)
    );
    for (index, draw) in model.draws.iter().enumerate() {
        let (points, vertices) = (in_world(&model, index), corners(&model, index));
        for (it, vertices) in points.chunks(3).zip(vertices.chunks(3)) {
            let normal: Vec3 = vertices.iter().map(|vertex| vertex.normal).sum();
            let facing = (it[1] - it[0]).cross(it[2] - it[0]);
            let name = &model.materials[draw.material].name;
            assert!(
                facing.dot(draw.transform.transform_vector3(normal)) > -1e-6,
                "{name}"
            );
        }
    }
}
