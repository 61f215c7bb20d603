//! The last column: buffers, images and samplers.

use std::collections::{BTreeSet, HashSet};

use super::scene::{Column, Node, Scene, resource_id};
use super::selection::Selection;
use super::steps::PlannedStep;
use crate::util::{count, sorted};

/// A resource that is ever pointed to is shown for as long as it exists. Pushed descriptors point to
/// many resources in turn, so each of those is shown only while it is pointed to.
pub fn add(selection: &Selection, steps: &[PlannedStep], scenes: &mut [Scene]) {
    let (mut drawn, mut pushed) = (BTreeSet::new(), HashSet::new());
    for scene in &*scenes {
        drawn.extend(&scene.resources);
        let links = scene.links.iter();
        let links = links.filter(|link| link.from.starts_with("pushed set"));
        pushed.extend(links.map(|link| link.to.clone()));
    }
    let column = Node::group(Column::Resources, "", "", "");
    for (scene, planned) in scenes.iter_mut().zip(steps) {
        for &resource in &drawn {
            let (id, is_linked) = (resource_id(resource), scene.resources.contains(&resource));
            let (class, kind) = match selection.resources.get(&resource) {
                _ if pushed.contains(&id) && !is_linked => continue,
                Some((kind, life)) if life.contains(&planned.step.call) => ("resource", *kind),
                _ if is_linked => ("resource dashed faded", "gone"),
                _ => continue,
            };
            let row = column.row(class, &id, &selection.name(resource));
            scene.add(row.key(&selection.key(resource)).note(kind));
        }
        for (row, resources) in sorted(std::mem::take(&mut scene.folds), |it| it.0.clone()) {
            let others = resources.iter().filter(|id| !drawn.contains(*id)).count();
            if others > 0 {
                let id = format!("resources of {row}");
                scene.add(column.row("resource fold", &id, &count(others, "more resource")));
                scene.link(&row, &id, true);
            }
        }
    }
}
