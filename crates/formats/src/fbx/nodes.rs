//! The nodes of an FBX file.
//!
//! A joint's rest turn is its `PreRotation`, as in Maya, so that its Euler angles are zero at rest and
//! stay far from gimbal lock. One that came from an FBX keeps the `PreRotation` that it had.

use doodlebone_geometry::{Rotation, Vec3};

use super::clips::degrees;
use super::properties::{user_properties, written};
use super::tree::{field, group, property};
use super::{Scene, TOP, integer, vector};
use crate::rigged::{ExportedNode, JointTree, Rigged};

/// Blender's importer welds a joint to a parent that points exactly at it, and then ignores its
/// translations. A thirtieth of a degree prevents that, and moves no skin. A file's own joints are left alone.
pub(crate) fn tilt(tree: &mut JointTree) {
    let tilt = Rotation::from_scaled_axis(Vec3::new(4e-4, 0.0, 4e-4));
    tree.joints
        .iter_mut()
        .filter(|joint| joint.bone.is_some() && joint.node.is_none())
        .for_each(|joint| joint.bind.rotation *= tilt);
}

pub(super) fn pre_rotation(node: &ExportedNode) -> Rotation {
    node.details.pre_rotation.filter(|own| (own.coords.norm() - 1.0).abs() < 1e-6).unwrap_or(node.rest.rotation)
}

impl Scene {
    pub(super) fn add_node(&mut self, kind: &str, name: &str, node: &ExportedNode) -> i64 {
        let (before, rest) = (pre_rotation(node), node.rest);
        let angles = if before == rest.rotation { Vec3::zeros() } else { degrees(before.inverse() * rest.rotation) };
        let properties = [
            property(["RotationActive", "bool", "", ""], &[&1]),
            property(["InheritType", "enum", "", ""], &[&1]),
            integer("DefaultAttributeIndex", 0),
            vector(["PreRotation", "Vector3D", "Vector", ""], degrees(before)),
            vector(["Lcl Translation", "Lcl Translation", "", "A+"], rest.translation),
            vector(["Lcl Rotation", "Lcl Rotation", "", "A+"], angles),
            vector(["Lcl Scaling", "Lcl Scaling", "", "A+"], rest.scale),
        ];
        let hidden = node.details.is_hidden.then(|| property(["Visibility", "Visibility", "", "A"], &[&0.0]));
        let properties = properties.into_iter().chain(hidden).chain(user_properties(&node.details.extras));
        let fields = [
            field("Version", 232),
            group("Properties70", properties),
            field("Shading", true),
            field("Culling", "CullingOff"),
        ];
        self.add(("Model", "Model", kind), name, fields)
    }
}

/// Gives each one's id.
pub(super) fn add(scene: &mut Scene, rigged: &Rigged) -> Vec<i64> {
    let (all, order) = (&rigged.nodes.nodes, rigged.nodes.in_order());
    let (mut ids, mut has_mesh) = (vec![TOP; all.len()], vec![false; all.len()]);
    rigged.meshes.iter().for_each(|mesh| has_mesh[mesh.node] = true);
    for &node in &order {
        let own = &all[node];
        let (kind, attribute) = match &own.details.lod_group {
            _ if has_mesh[node] => ("Mesh", None),
            Some(properties) => {
                ("LodGroup", Some(group("Properties70", properties.iter().map(|own| written(own, "")))))
            }
            None if node < rigged.tree.joints.len() && !own.details.is_null => {
                ("LimbNode", Some(field("TypeFlags", "Skeleton")))
            }
            None => ("Null", Some(field("TypeFlags", "Null"))),
        };
        ids[node] = scene.add_node(kind, &own.name, own);
        if let Some(attribute) = attribute {
            let attribute = scene.add(("NodeAttribute", "NodeAttribute", kind), &own.name, [attribute]);
            scene.connect(attribute, ids[node]);
        }
    }
    order.into_iter().for_each(|node| scene.connect(ids[node], all[node].parent.map_or(TOP, |parent| ids[parent])));
    ids
}
