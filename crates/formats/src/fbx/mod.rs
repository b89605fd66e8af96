//! Writes binary FBX 7.4, with y up and z towards the front.
//!
//! A joint's rest turn is its `PreRotation`, as in Maya, so that its Euler angles are zero at rest and
//! stay far from gimbal lock.

mod clips;
mod materials;
mod meshes;
mod tree;

use std::collections::BTreeMap;

use doodlebone_creature::Engine;
use doodlebone_geometry::{Rigid, Rotation, Vec3};

pub(crate) use self::clips::sampling;
use self::tree::{Record, Value, field, group, property, record};
use crate::Cause;
use crate::rigged::{Baked, JointTree, Rigged};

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

    fn add_node(&mut self, kind: &str, name: &str, local: &Rigid) -> i64 {
        let properties = [
            property(["RotationActive", "bool", "", ""], &[&1]),
            property(["InheritType", "enum", "", ""], &[&1]),
            integer("DefaultAttributeIndex", 0),
            vector(["PreRotation", "Vector3D", "Vector", ""], clips::degrees(local.rotation)),
            vector(["Lcl Translation", "Lcl Translation", "", "A+"], local.translation.vector),
            vector(["Lcl Rotation", "Lcl Rotation", "", "A+"], Vec3::zeros()),
            vector(["Lcl Scaling", "Lcl Scaling", "", "A+"], Vec3::repeat(1.0)),
        ];
        self.add(
            ("Model", "Model", kind),
            name,
            [
                field("Version", 232),
                group("Properties70", properties),
                field("Shading", true),
                field("Culling", "CullingOff"),
            ],
        )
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

fn matrix(transform: &Rigid) -> impl Value + use<> {
    transform.to_homogeneous().as_slice().to_vec()
}

/// Blender's importer welds a joint to a parent that points exactly at it, and then ignores its
/// translations. A thirtieth of a degree prevents that, and moves no skin.
pub(crate) fn tilt(tree: &mut JointTree) {
    let tilt = Rotation::from_scaled_axis(Vec3::new(4e-4, 0.0, 4e-4));
    tree.joints.iter_mut().filter(|joint| joint.bone.is_some()).for_each(|joint| joint.bind.rotation *= tilt);
}

pub(crate) fn encode(rigged: &Rigged, clips: &[Baked]) -> Result<Vec<u8>, Cause> {
    let (mut scene, mut joints) = (Scene::default(), Vec::<i64>::new());
    for (joint, (local, _)) in rigged.tree.joints.iter().zip(rigged.tree.rest(rigged.document)) {
        let id = scene.add_node("LimbNode", &joint.name, &local);
        let attribute =
            scene.add(("NodeAttribute", "NodeAttribute", "LimbNode"), &joint.name, [field("TypeFlags", "Skeleton")]);
        scene.connect(id, joint.parent.map_or(TOP, |parent| joints[parent]));
        scene.connect(attribute, id);
        joints.push(id);
    }
    let mut posed: Vec<(i64, Rigid)> =
        joints.iter().copied().zip(rigged.tree.joints.iter().map(|joint| joint.bind)).collect();
    let (mut materials, mut meshes) = (materials::Materials::default(), Vec::new());
    for part in 0..rigged.document.parts.len() {
        meshes.extend(meshes::add(&mut scene, &mut materials, rigged, part, &joints)?);
    }
    posed.extend(meshes.iter().map(|mesh| (mesh.node, Rigid::identity())));
    let nodes = posed.iter().map(|(id, bind)| group("PoseNode", [field("Node", *id), field("Matrix", matrix(bind))]));
    let head = [field("Type", "BindPose"), field("Version", 100), field("NbPoseNodes", posed.len() as i32)];
    scene.add(("Pose", "Pose", "BindPose"), "BindPose", head.into_iter().chain(nodes));
    let takes: Vec<Record> = clips.iter().map(|clip| clips::add(&mut scene, rigged, clip, &joints, &meshes)).collect();

    // Roblox's importer takes the numbers for studs, and its documentation asks for centimetres.
    let centimetres = if matches!(rigged.delivery.engine, Some(Engine::Unreal | Engine::Roblox)) { 1.0 } else { 100.0 };
    let axes = [
        ("UpAxis", 1),
        ("UpAxisSign", 1),
        ("FrontAxis", 2),
        ("FrontAxisSign", 1),
        ("CoordAxis", 0),
        ("CoordAxisSign", 1),
        ("OriginalUpAxis", 1),
        ("OriginalUpAxisSign", 1),
    ];
    let settings = axes.map(|(name, value)| integer(name, value)).into_iter().chain([
        number("UnitScaleFactor", centimetres),
        number("OriginalUnitScaleFactor", centimetres),
        // 30 frames a second.
        property(["TimeMode", "enum", "", ""], &[&6]),
        time("TimeSpanStart", 0),
        time("TimeSpanStop", clips.first().map_or(0, clips::length)),
        number("CustomFrameRate", 30.0),
    ]);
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
        group("GlobalSettings", [field("Version", 1000), group("Properties70", settings)]),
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
