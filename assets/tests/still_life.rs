//! What the chapters rely on in the scene.

use std::collections::HashSet;

#[test]
fn every_triangle_faces_the_way_of_its_normals() {
    let scene = assets::still_life();
    for triangle in scene.indices.chunks(3) {
        let [a, b, c] = [0, 1, 2].map(|corner| scene.vertices[triangle[corner] as usize]);
        let facing = (b.position - a.position).cross(c.position - a.position);
        assert!(
            facing.dot(a.normal + b.normal + c.normal) > -1e-6,
            "{a:?} {b:?} {c:?}"
        );
        assert!(
            a.normal.is_normalized() && (0.0..=1.0).contains(&a.openness),
            "{a:?}"
        );
    }
}

#[test]
fn props_have_distinct_names_and_are_grouped_by_material() {
    let props = assets::still_life().props;
    assert_eq!(
        props
            .iter()
            .map(|prop| prop.name)
            .collect::<HashSet<_>>()
            .len(),
        props.len()
    );
    assert_eq!(props.chunk_by(|a, b| a.material == b.material).count(), 4);
}

#[test]
fn the_number_of_beads_changes_and_stays_within_its_bound() {
    let scene = assets::still_life();
    let counts: HashSet<_> = (0..600)
        .map(|frame| scene.beads(frame as f32 / 60.0).len())
        .collect();
    assert!(
        counts.len() > 1 && counts.iter().all(|&count| count <= assets::MAX_BEADS),
        "{counts:?}"
    );
}

#[test]
fn no_two_props_or_beads_share_a_name() {
    let scene = assets::still_life();
    for frame in 0..600 {
        let props = [scene.props.clone(), scene.beads(frame as f32 / 60.0)].concat();
        let names: HashSet<_> = props.iter().map(|prop| prop.name).collect();
        assert_eq!(names.len(), props.len(), "frame {frame}");
    }
}

#[test]
fn the_mosaic_fits_every_device_and_its_own_palette() {
    let mosaic = assets::mosaic();
    assert_eq!([mosaic.tiles.len(), mosaic.relief.len()], [96 * 96; 2]);
    assert!(
        mosaic
            .tiles
            .iter()
            .all(|&tile| usize::from(tile) < mosaic.palette.len())
    );
    assert!(mosaic.relief.iter().any(|tilt| tilt[0] < 0));
}

#[test]
fn a_picture_must_have_its_pixels() {
    assert!(assets::Picture::new(2, 1, vec![0; 8]).is_some());
    assert!(assets::Picture::new(2, 1, vec![0; 6]).is_none());
    assert!(assets::Picture::new(0, 1, Vec::new()).is_none());
}
