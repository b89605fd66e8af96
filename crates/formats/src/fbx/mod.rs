//! Writes binary FBX 7.4, with y up and z towards the front, or with the axes and units of the FBX that it came from.

mod clips;
mod materials;
mod meshes;
mod nodes;
mod properties;
mod tree;

use std::collections::BTreeMap;

use doodlebone_creature::Engine;
use doodlebone_geometry::Vec3;

pub(crate) use self::clips::sampling;
pub(crate) use self::nodes::tilt;
use self::tree::{Record, Value, field, group, property, record};
use crate::Cause;
use crate::details::{FbxSettings, Matrix};
use crate::rigged::{Baked, Rigged};

const CREATOR: &str = concat!("Doodlebone ", env!("CARGO_PKG_VERSION"));
/// The id of the scene's own root.
const TOP: i64 = 0;

/// The objects of a file, and how they are connected.
#[derive(Default)]
struct Scene {
    objects: Vec<Record>,
    connections: Vec<Record>,
}

impl Scene {
    /// Adds an object, and gives its id. `class` is what its name is filed under, and `kind` its subclass.
    fn add(
        &mut self,
        (record_name, class, kind): (&'static str, &str, &str),
        name: &str,
        fields: impl IntoIterator<Item = Record>,
    ) -> i64 {
        // Control characters part a name from its class, and so do two colons in the text form.
        let name = format!("{}\0\x01{class}", name.replace(char::is_control, "_").replace("::", "__"));
        let id = 1_000_000 + self.objects.len() as i64;
        self.objects.push(record(record_name, &[&id, &name.as_str(), &kind]).with(fields));
        id
    }

    fn connect(&mut self, child: i64, parent: i64) {
        self.connections.push(record("C", &[&"OO", &child, &parent]));
    }

    fn drive(&mut self, child: i64, parent: i64, property: &str) {
        self.connections.push(record("C", &[&"OP", &child, &parent, &property]));
    }
}

fn vector(head: [&str; 4], value: Vec3) -> Record {
    property(head, &[&value.x, &value.y, &value.z])
}

fn integer(name: &str, value: i32) -> Record {
    property([name, "int", "Integer", ""], &[&value])
}

fn number(name: &str, value: f64) -> Record {
    property([name, "double", "Number", ""], &[&value])
}

fn time(name: &str, ticks: i64) -> Record {
    property([name, "KTime", "Time", ""], &[&ticks])
}

fn matrix(transform: &Matrix) -> impl Value + use<> {
    transform.as_slice().to_vec()
}

/// A transform into the world, as one into the file's axes and units.
fn in_file(rigged: &Rigged, transform: &Matrix) -> Matrix {
    rigged.nodes.basis.try_inverse().map_or(*transform, |back| back * transform)
}

/// Those of the FBX that the creature came from, if it goes back as it came; or else ours.
fn settings(rigged: &Rigged) -> FbxSettings {
    let own = rigged
        .file()
        .and_then(|file| file.fbx.clone())
        .filter(|_| rigged.scenes.iter().flatten().all(|own| own.is_exact));
    // Roblox's importer takes the numbers for studs, and its documentation asks for centimetres.
    let centimetres = if matches!(rigged.delivery.engine, Some(Engine::Unreal | Engine::Roblox)) { 1.0 } else { 100.0 };
    let ours =
        FbxSettings { axes: [[1, 1], [2, 1], [0, 1]], centimetres, frames_per_second: 30.0, basis: Matrix::identity() };
    let frames_per_second = own.as_ref().map(|own| own.frames_per_second).filter(|own| (1.0..=1000.0).contains(own));
    FbxSettings { frames_per_second: frames_per_second.unwrap_or(ours.frames_per_second), ..own.unwrap_or(ours) }
}

fn global_settings(settings: &FbxSettings, clips: &[Baked]) -> Record {
    /// The frame rates that have a `TimeMode` of their own, and the mode of any other.
    const MODES: [(f64, i32); 8] =
        [(120.0, 1), (100.0, 2), (60.0, 3), (50.0, 4), (48.0, 5), (30.0, 6), (25.0, 10), (24.0, 11)];
    const CUSTOM: i32 = 14;
    let &FbxSettings { axes: [up, front, right], centimetres, frames_per_second, .. } = settings;
    let axes = [("UpAxis", up), ("FrontAxis", front), ("CoordAxis", right), ("OriginalUpAxis", up)];
    let axes =
        axes.into_iter().flat_map(|(name, [axis, sign])| [integer(name, axis), integer(&format!("{name}Sign"), sign)]);
    let mode = MODES.iter().find(|own| own.0 == frames_per_second).map_or(CUSTOM, |own| own.1);
    let others = [
        number("UnitScaleFactor", centimetres),
        number("OriginalUnitScaleFactor", centimetres),
        property(["TimeMode", "enum", "", ""], &[&mode]),
        time("TimeSpanStart", 0),
        time("TimeSpanStop", clips.first().map_or(0, |clip| clips::length(clip, frames_per_second))),
        number("CustomFrameRate", frames_per_second),
    ];
    group("GlobalSettings", [field("Version", 1000), group("Properties70", axes.chain(others))])
}

/// Where each skin's mesh and joints are, and what those hang from.
fn add_bind_pose(scene: &mut Scene, rigged: &Rigged, ids: &[i64], meshes: &[meshes::Added]) {
    let (tree, skinned) = (&rigged.nodes, meshes.iter().filter_map(|own| Some((own, &rigged.skins[own.mesh.skin?]))));
    let above = (0..rigged.tree.joints.len())
        .chain(skinned.clone().map(|own| own.0.mesh.node))
        .flat_map(|node| tree.lineage(node));
    let mut binds: BTreeMap<i64, Matrix> = above.map(|node| (ids[node], tree.nodes[node].bind)).collect();
    binds.extend(skinned.map(|(own, skin)| (own.node, skin.space)));
    let nodes = binds
        .iter()
        .map(|(id, bind)| group("PoseNode", [field("Node", *id), field("Matrix", matrix(&in_file(rigged, bind)))]));
    let head = [field("Type", "BindPose"), field("Version", 100), field("NbPoseNodes", binds.len() as i32)];
    scene.add(("Pose", "Pose", "BindPose"), "BindPose", head.into_iter().chain(nodes));
}

pub(crate) fn encode(rigged: &Rigged, clips: &[Baked]) -> Result<Vec<u8>, Cause> {
    let (mut scene, mut materials, mut meshes) = (Scene::default(), materials::Materials::default(), Vec::new());
    let ids = nodes::add(&mut scene, rigged);
    for part in 0..rigged.document.parts.len() {
        meshes.extend(meshes::add(&mut scene, &mut materials, rigged, part, &ids)?);
    }
    add_bind_pose(&mut scene, rigged, &ids, &meshes);
    let takes: Vec<Record> = clips.iter().map(|clip| clips::add(&mut scene, rigged, clip, &ids, &meshes)).collect();

    let stamp = [
        ("Version", 1000),
        ("Year", 1970),
        ("Month", 1),
        ("Day", 1),
        ("Hour", 10),
        ("Minute", 0),
        ("Second", 0),
        ("Millisecond", 0),
    ];
    let header = [
        field("FBXHeaderVersion", 1003),
        field("FBXVersion", tree::VERSION),
        field("EncryptionType", 0),
        group("CreationTimeStamp", stamp.map(|(name, value)| field(name, value))),
        field("Creator", CREATOR),
    ];
    let mut counts = BTreeMap::from([("GlobalSettings", 1)]);
    scene.objects.iter().for_each(|object| *counts.entry(object.name).or_default() += 1);
    let types = counts.iter().map(|(&name, &count)| field("ObjectType", name).with([field("Count", count)]));
    let document = record("Document", &[&1_i64, &"Scene", &"Scene"]).with([field("RootNode", TOP)]);
    tree::file(&[
        group("FBXHeaderExtension", header),
        field("FileId", tree::FILE_ID.as_slice()),
        field("CreationTime", tree::CREATION_TIME),
        field("Creator", CREATOR),
        global_settings(&settings(rigged), clips),
        group("Documents", [field("Count", 1), document]),
        group("References", []),
        group(
            "Definitions",
            [field("Version", 100), field("Count", counts.values().sum::<i32>())].into_iter().chain(types),
        ),
        group("Objects", scene.objects),
        group("Connections", scene.connections),
        group("Takes", [field("Current", "")].into_iter().chain(takes)),
    ])
}
