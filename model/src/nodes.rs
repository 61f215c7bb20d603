//! Walks the node hierarchy, to find where each mesh stands.

use anyhow::{Context, Result, bail, ensure};
use glam::{Mat3, Mat4, Quat, Vec3, Vec4};
use gltf::json::{self, Index};

use crate::accessor::Accessor;
use crate::document::Document;
use crate::files::Files;
use crate::messages::{EXPORT_AGAIN, LeftOut};

pub struct Placed {
    pub mesh: Index<json::Mesh>,
    pub transform: Mat4,
    pub is_mirrored: bool,
}

pub fn placed_meshes(files: &Files, left_out: &mut LeftOut) -> Result<Vec<Placed>> {
    let document = files.document;
    let nodes = &document.nodes.items;
    let mut is_shown = vec![document.roots.is_none(); nodes.len()];
    for &root in document.roots.iter().flatten() {
        document.nodes.get(root).context("the scene")?;
        is_shown[root.value()] = true;
    }
    let order = parents_first(document)?;
    let mut world: Vec<Mat4> = nodes.iter().map(local_transform).collect();
    for &parent in &order {
        for child in children(&nodes[parent]) {
            world[child.value()] = world[parent] * world[child.value()];
            is_shown[child.value()] |= is_shown[parent];
        }
    }

    let mut placed = Vec::new();
    for (index, node) in nodes.iter().enumerate() {
        let Some(mesh) = node.mesh.filter(|_| is_shown[index]) else {
            continue;
        };
        let label = || format!("node {index}");
        document.meshes.get(mesh).with_context(label)?;
        left_out.add_if(node.skin.is_some(), "skinning");
        let transform = match node.skin {
            Some(skin) => first_joint(files, skin, &world).with_context(label)?,
            None => world[index],
        };
        ensure!(
            transform.is_finite(),
            "node {index} has a transform that is not finite; {EXPORT_AGAIN}"
        );
        // Exporters hide a node by scaling it to nothing.
        let axes = Mat3::from_mat4(transform)
            .to_cols_array_2d()
            .map(Vec3::from);
        if axes.iter().filter(|&&axis| axis != Vec3::ZERO).count() >= 2 {
            // At a tiny scale, the determinant itself would round to 0.
            let [x, y, z] = axes.map(|axis| axis / axis.abs().max_element());
            placed.push(Placed {
                mesh,
                transform,
                is_mirrored: x.cross(y).dot(z) < 0.0,
            });
        }
    }
    Ok(placed)
}

/// Every node, each after its parent. It uses no recursion, so any depth will do.
fn parents_first(document: &Document) -> Result<Vec<usize>> {
    let nodes = &document.nodes.items;
    let mut parents = vec![0_usize; nodes.len()];
    for (index, node) in nodes.iter().enumerate() {
        for &child in children(node) {
            (document.nodes.get(child)).with_context(|| format!("node {index}"))?;
            parents[child.value()] += 1;
        }
    }
    let shared = parents.iter().position(|&count| count > 1);
    let mut order = Vec::from_iter((0..nodes.len()).filter(|&node| parents[node] == 0));
    let mut next = 0;
    while let Some(&parent) = order.get(next) {
        for child in children(&nodes[parent]) {
            parents[child.value()] -= 1;
            if parents[child.value()] == 0 {
                order.push(child.value());
            }
        }
        next += 1;
    }
    if let Some(node) = parents.iter().position(|&count| count > 0) {
        bail!("the nodes above node {node} form a cycle; {EXPORT_AGAIN}");
    }
    if let Some(node) = shared {
        bail!("node {node} has more than one parent; {EXPORT_AGAIN}");
    }
    Ok(order)
}

fn children(node: &json::Node) -> &[Index<json::Node>] {
    node.children.as_deref().unwrap_or_default()
}

fn local_transform(node: &json::Node) -> Mat4 {
    if let Some(matrix) = &node.matrix {
        return Mat4::from_cols_array(matrix);
    }
    let rotation = node
        .rotation
        .and_then(|it| Vec4::from(it.0).try_normalize());
    Mat4::from_scale_rotation_translation(
        node.scale.map_or(Vec3::ONE, Vec3::from),
        rotation.map_or(Quat::IDENTITY, Quat::from_vec4),
        node.translation.map_or(Vec3::ZERO, Vec3::from),
    )
}

/// A skinned mesh follows its joints, and not its own node. Here all of it follows the first joint.
fn first_joint(files: &Files, skin: Index<json::Skin>, world: &[Mat4]) -> Result<Mat4> {
    let skin = files.document.skins.get(skin)?;
    let Some(&joint) = skin.joints.first() else {
        return Ok(Mat4::IDENTITY);
    };
    files.document.nodes.get(joint)?;
    let mut inverse_bind = Mat4::IDENTITY.to_cols_array();
    if let Some(matrices) = skin.inverse_bind_matrices {
        let matrices = Accessor::new(files, matrices, &[16])?;
        if matrices.count > 0 {
            inverse_bind = matrices.floats(0, inverse_bind);
        }
    }
    Ok(world[joint.value()] * Mat4::from_cols_array(&inverse_bind))
}
