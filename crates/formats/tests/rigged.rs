//! Rigged glTF and FBX files keep their skeletons, weights and clips.

use base64::Engine;
use doodlebone_creature::{Document, Edit, Import, Pick, Rigging, SetRole, Show};
use doodlebone_geometry::{Progress, Rotation, Vec3};
use doodlebone_motion::{BodyPlan, Role};
use doodlebone_rig::BoneKind;
use nalgebra::Matrix4;
use serde_json::{Value, json};

/// A glTF file under construction.
struct File(Value, Vec<u8>);

impl File {
    fn push(&mut self, list: &str, item: Value) -> usize {
        let items = self.0.as_object_mut().unwrap().entry(list).or_insert(json!([])).as_array_mut().unwrap();
        items.push(item);
        items.len() - 1
    }

    fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({"buffer": 0, "byteOffset": self.1.len(), "byteLength": bytes.len()});
        self.1.extend(bytes);
        self.push("bufferViews", view)
    }

    fn floats(&mut self, shape: &str, width: usize, values: &[f64]) -> usize {
        let view = self.view(&values.iter().flat_map(|&value| (value as f32).to_le_bytes()).collect::<Vec<_>>());
        self.push(
            "accessors",
            json!({"bufferView": view, "componentType": 5126, "type": shape, "count": values.len() / width}),
        )
    }

    fn text(mut self) -> String {
        let data = base64::engine::general_purpose::STANDARD.encode(&self.1);
        self.0["buffers"] =
            json!([{"byteLength": self.1.len(), "uri": format!("data:application/octet-stream;base64,{data}")}]);
        self.0.to_string()
    }
}

const NAMES: [&str; 6] = ["Armature", "root", "mixamo:Thigh", "Shin é", "Foot", "Pole"];
const PARENTS: [usize; 6] = [0, 0, 1, 2, 1, 1];
/// Where each node is in the bind pose, in the armature's centimetres.
const PLACES: [[f64; 3]; 6] =
    [[0.0; 3], [0.0; 3], [10.0, 100.0, 0.0], [10.0, 55.0, 0.0], [10.0, 10.0, 0.0], [10.0, 50.0, 60.0]];
/// Each square ring of the leg: its height, and its weights on the thigh, the shin and the foot.
const RINGS: [(f64, [f64; 3]); 7] = [
    (100.0, [1.0, 0.0, 0.0]),
    (75.0, [1.0, 0.0, 0.0]),
    (55.0, [0.5, 0.5, 0.0]),
    (35.0, [0.0, 1.0, 0.0]),
    (25.0, [0.0, 1.0, 0.0]),
    (10.0, [0.0, 0.3, 0.7]),
    (0.0, [0.0, 0.0, 1.0]),
];

/// A leg under a scaled node, with a foot that hangs from the root, an unweighted pole, weights in
/// two sets, a shin that is stored bent, and a clip that turns, shifts and scales.
fn leg() -> File {
    let mut file = File(json!({"asset": {"version": "2.0"}, "scenes": [{"nodes": [0, 6]}]}), Vec::new());
    for (node, name) in NAMES.iter().enumerate() {
        let children: Vec<usize> = (1..6).filter(|&child| PARENTS[child] == node).collect();
        file.push("nodes", json!({"name": name, "children": children, "translation": Vec3::from(PLACES[node]) - Vec3::from(PLACES[PARENTS[node]])}));
    }
    (file.0["nodes"][0]["scale"], file.0["nodes"][3]["rotation"]) =
        (json!([0.01, 0.01, 0.01]), json!(shin_turn(0.0).coords));
    let corners = RINGS
        .iter()
        .flat_map(|ring| [[5.0, -5.0], [15.0, -5.0], [15.0, 5.0], [5.0, 5.0]].map(|[x, z]| ([x, ring.0, z], ring.1)));
    let sides = (0..24).flat_map(|a| [(a, a / 4 * 4 + (a + 1) % 4)]).flat_map(|(a, b)| [a, b, a + 4, b, b + 4, a + 4]);
    let indices = file.view(&sides.chain([0, 2, 1, 0, 3, 2, 24, 25, 26, 24, 26, 27]).collect::<Vec<u8>>());
    let mut joints = |row: [u8; 4]| {
        let view = file.view(&row.repeat(28));
        file.push("accessors", json!({"bufferView": view, "componentType": 5121, "type": "VEC4", "count": 28}))
    };
    let attributes = json!({
        "JOINTS_0": joints([1, 2, 0, 0]),
        "JOINTS_1": joints([3, 0, 0, 0]),
        "POSITION": file.floats("VEC3", 3, &corners.clone().flat_map(|corner| corner.0).collect::<Vec<_>>()),
        "WEIGHTS_0": file.floats("VEC4", 4, &corners.clone().flat_map(|(_, own)| [own[0], own[1], 0.0, 0.0]).collect::<Vec<_>>()),
        "WEIGHTS_1": file.floats("VEC4", 4, &corners.flat_map(|(_, own)| [own[2], 0.0, 0.0, 0.0]).collect::<Vec<_>>()),
    });
    let indices =
        file.push("accessors", json!({"bufferView": indices, "componentType": 5121, "type": "SCALAR", "count": 156}));
    let binds: Vec<f64> = PLACES[1..]
        .iter()
        .flat_map(|place| Matrix4::new_translation(&-Vec3::from(*place)).as_slice().to_vec())
        .collect();
    let binds = file.floats("MAT4", 16, &binds);
    file.push("meshes", json!({"primitives": [{"attributes": attributes, "indices": indices}]}));
    file.push("skins", json!({"joints": [1, 2, 3, 4, 5], "inverseBindMatrices": binds}));
    file.push("nodes", json!({"mesh": 0, "skin": 0}));
    let input = file.floats("SCALAR", 1, &[0.0, 2.0]);
    let outputs = [
        file.floats("VEC4", 4, &[shin_turn(0.0).coords.as_slice(), shin_turn(1.0).coords.as_slice()].concat()),
        file.floats("VEC3", 3, &[10.0, 10.0, 0.0, 10.0, 30.0, 20.0]),
        file.floats("VEC3", 3, &[1.0, 1.0, 1.0, 2.0, 2.0, 2.0]),
    ];
    let channels = [(3, "rotation"), (4, "translation"), (4, "scale")]
        .iter()
        .zip(0..)
        .map(|((node, path), sampler)| json!({"sampler": sampler, "target": {"node": node, "path": path}}));
    file.push("animations", json!({"name": "Kick", "channels": channels.collect::<Value>(), "samplers": outputs.map(|output| json!({"input": input, "output": output}))}));
    file
}

fn shin_turn(phase: f64) -> Rotation {
    Rotation::from_scaled_axis(Vec3::x() * (0.2 + 0.8 * phase))
}

/// Where an engine puts a point of a ring.
fn kicked(rest: Vec3, phase: f64) -> Vec3 {
    let (point, [knee, ankle]) = (rest * 100.0, [3, 4].map(|node| Vec3::from(PLACES[node])));
    let weights = RINGS.iter().find(|ring| (ring.0 - point.y).abs() < 0.1).unwrap().1;
    let foot = ankle + Vec3::new(0.0, 20.0, 20.0) * phase + (point - ankle) * (1.0 + phase);
    (point * weights[0] + (knee + shin_turn(phase) * (point - knee)) * weights[1] + foot * weights[2]) / 100.0
}

fn open(name: &str, bytes: &[u8], rig: Rigging) -> Result<Document, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    let import = Import { rig, ..Import::new(folder.path().join(name)) };
    doodlebone_formats::import(import, &Progress::default())
        .map(|imported| imported.0)
        .map_err(|error| error.to_string())
}

fn glb(document: &Document) -> Vec<u8> {
    doodlebone_formats::encode(document, "a.glb".as_ref()).unwrap()
}

#[track_caller]
fn assert_kicks(document: &Document) {
    let show = Show::new(document, document.clip("Kick").unwrap());
    for phase in [0.0, 0.31, 0.77, 1.0] {
        let posed = document.posed(show.poses_at(phase)).parts[0].posed_surface(document.skinning);
        assert!(
            document.parts[0].surface.positions.iter().zip(&posed.positions).all(|(&rest, posed)| (kicked(
                rest, phase
            ) - posed)
                .norm()
                < 1e-3),
            "at {phase}"
        );
    }
}

/// Each joint's name, with its parent's.
fn hierarchy(glb: &[u8]) -> Vec<(String, Option<String>)> {
    let file = gltf::Gltf::from_slice(glb).unwrap();
    let parent = |node: &gltf::Node| {
        file.nodes()
            .find(|other| other.children().any(|child| child.index() == node.index()))
            .map(|parent| parent.name().unwrap().into())
    };
    let mut joints: Vec<_> =
        file.skins().next().unwrap().joints().map(|node| (node.name().unwrap().into(), parent(&node))).collect();
    joints.sort();
    joints
}

#[test]
fn a_rig_keeps_its_joints_its_stored_pose_and_its_animated_positions() {
    let document = open("leg.GLTF", leg().text().as_bytes(), Rigging::Keep).unwrap();
    assert_kicks(&document);
    let part = &document.parts[0];
    let stored = part.posed_surface(document.skinning);
    assert!(
        part.surface
            .positions
            .iter()
            .zip(&stored.positions)
            .all(|(&rest, posed)| (kicked(rest, 0.0) - posed).norm() < 1e-6)
    );
    let mut expected: Vec<_> = (1..6).map(|node| (NAMES[node].into(), Some(NAMES[PARENTS[node]].into()))).collect();
    expected.sort();
    assert_eq!(hierarchy(&glb(&document)), expected);
    assert_kicks(&open("again.glb", &glb(&document), Rigging::Keep).unwrap());
}

#[test]
fn a_foot_that_hangs_from_the_root_belongs_to_its_leg() {
    let document = open("leg.gltf", leg().text().as_bytes(), Rigging::Keep).unwrap();
    let role = SetRole { part: document.parts[0].id.into(), bone: Pick::Name("Foot".into()), role: Role::Leg };
    let part = Edit::from(role).apply(&document).unwrap().document.parts.remove(0);
    let plan = BodyPlan::read(part.body());
    let [limb] = &plan.limbs[..] else { panic!("the pole is no limb: {:?}", plan.limbs) };
    assert!(limb.role == Role::Leg && part.skeleton.bones()[limb.tip() - 1].name == "Foot");
}

#[test]
fn keeping_the_skeleton_gives_new_weights_to_no_root_tip_or_control() {
    let mut blank = leg();
    let weights = blank.floats("VEC4", 4, &[0.0, 0.0, 1.0, 0.0].repeat(28));
    blank.0["meshes"][0]["primitives"][0]["attributes"]["WEIGHTS_0"] = weights.into();
    blank.0["meshes"][0]["primitives"][0]["attributes"].as_object_mut().unwrap().remove("WEIGHTS_1");
    for (file, weighted) in [(leg(), &NAMES[2..5]), (blank, &NAMES[2..3])] {
        let document = open("leg.gltf", file.text().as_bytes(), Rigging::KeepSkeleton).unwrap();
        let part = &document.parts[0];
        for bone in part.skeleton.bones().iter().filter(|bone| bone.traits.kind != BoneKind::Link) {
            assert_eq!(
                part.weights.vertices().flatten().any(|own| own.0 == bone.id),
                weighted.contains(&bone.name.as_str()),
                "{}",
                bone.name
            );
        }
        assert_eq!(hierarchy(&glb(&document)).len(), 5);
    }
    assert!(
        open("a.off", include_bytes!("fixtures/house.off"), Rigging::KeepSkeleton).unwrap_err().contains("no skeleton")
    );
}

#[test]
fn meshopt_and_draco_data_give_the_same_mesh() {
    let plain = open("leg.gltf", leg().text().as_bytes(), Rigging::Keep).unwrap().parts.remove(0);
    let positions: Vec<[f32; 3]> =
        plain.surface.positions.iter().map(|position| (position * 100.0).cast().into()).collect();
    let (mut file, packed) = (leg(), meshopt::encode_vertex_buffer(&positions).unwrap());
    let (own, view) =
        (file.0["meshes"][0]["primitives"][0]["attributes"]["POSITION"].as_u64().unwrap() as usize, file.view(&packed));
    let mut description =
        std::mem::replace(&mut file.0["bufferViews"][view], json!({"buffer": 0, "byteLength": 12 * 28}));
    (description["mode"], description["count"], description["byteStride"]) =
        ("ATTRIBUTES".into(), 28.into(), 12.into());
    (file.0["bufferViews"][view]["extensions"], file.0["accessors"][own]["bufferView"]) =
        (json!({"EXT_meshopt_compression": description}), view.into());
    assert_kicks(&open("leg.gltf", file.text().as_bytes(), Rigging::Keep).unwrap());

    let wedge = open("wedge.gltf", include_bytes!("fixtures/wedge-draco.gltf"), Rigging::Keep).unwrap();
    assert!((wedge.parts[0].surface.volume() - 1.0 / 6.0).abs() < 1e-3);
}

#[test]
fn a_damaged_or_greedy_gltf_is_refused_with_its_cause() {
    for (pointer, value, cause) in [
        ("/asset/version", json!("1.0"), "only version 2"),
        ("/nodes/3/children", json!([0]), "its own ancestor"),
        ("/nodes/3/children", json!([4]), "two parents"),
        ("/nodes/6/mesh", json!(7), "names mesh 7, and has 1"),
        ("/nodes/6/mesh", json!("one"), "nodes[6].mesh"),
        ("/skins/0/joints", json!([1, 2]), "weighted to joint 2"),
        ("/accessors/2/count", json!(29), "runs past the end"),
        ("/accessors/2/count", json!(4_000_000_000_u64), "limit of 2 million triangles"),
        ("/accessors/3/count", json!(u64::MAX), "over the limit"),
        ("/bufferViews/0/byteLength", json!(u64::MAX), "cut short"),
        ("/buffers/0/uri", json!("../leg.bin"), "not in its folder"),
        ("/meshes/0/primitives/0", json!({"attributes": {"POSITION": 2}, "mode": 1}), "no triangles"),
    ] {
        let mut json: Value = serde_json::from_str(&leg().text()).unwrap();
        *json.pointer_mut(pointer).unwrap() = value;
        let message = open("leg.gltf", json.to_string().as_bytes(), Rigging::Keep).unwrap_err();
        assert!(message.contains("leg.gltf") && message.contains(cause), "{pointer}: {message}");
    }
    let whole = glb(&open("leg.gltf", leg().text().as_bytes(), Rigging::Keep).unwrap());
    assert!(open("leg.glb", &whole[..whole.len() - 9], Rigging::Keep).unwrap_err().contains("cut short"));
}

/// The post is two metres tall, and its upper half turns a quarter in one second.
#[test]
fn an_fbx_comes_in_metres_with_y_up_and_keeps_its_rig() {
    let bytes = include_bytes!("fixtures/post.fbx");
    let document = open("post.fbx", bytes, Rigging::Keep).unwrap();
    let (part, clip) = (&document.parts[0], document.clip("Bend").unwrap());
    assert!(
        (part.surface.bounds().extent() - Vec3::new(0.2, 2.0, 0.2)).norm() < 1e-5 && (clip.seconds - 1.0).abs() < 1e-6
    );
    assert!(["Lower", "Upper"].iter().all(|name| part.bone_names().contains(&name.to_string())));
    assert_eq!(part.colour_at(part.surface.cast(Vec3::new(0.0, 0.5, 5.0), -Vec3::z()).unwrap().0).0, [255, 0, 0]);
    let bent =
        document.posed(Show::new(&document, clip).poses_at(1.0)).parts[0].posed_surface(document.skinning).bounds();
    assert!((bent.max.xy() - nalgebra::Vector2::new(1.0, 1.1)).norm() < 1e-4, "{bent:?}");
    assert!(open("post.fbx", &bytes[..bytes.len() / 2], Rigging::Keep).unwrap_err().contains("damaged"));
}
