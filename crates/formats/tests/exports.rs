//! Exported models, read back by other code than wrote them.

use std::collections::BTreeSet;
use std::path::Path;

use doodlebone_creature::{Document, Edit, Pattern, PatternKind, SetMotion, Show};
use doodlebone_formats::{encode, read};
use doodlebone_geometry::{Surface, SurfacePoint, Vec3};
use doodlebone_motion::MotionKind;
use doodlebone_paint::{Colour, Picture};
use gltf::animation::util::ReadOutputs;
use nalgebra::{Matrix4, Quaternion, Translation3, UnitQuaternion};

fn posed_pair() -> Document {
    read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/pair.json")).unwrap().0
}

/// Each mesh's skinned positions: at the nodes' own pose, or at a time of a clip, as the glTF
/// specification says to play it.
fn play(file: &gltf::Gltf, moment: Option<(&str, f32)>) -> Vec<Vec<Vec3>> {
    let blob = |_: gltf::Buffer| file.blob.as_deref();
    let mut locals: Vec<_> = file.nodes().map(|node| node.transform().decomposed()).collect();
    let channels = moment.into_iter().flat_map(|(name, time)| {
        file.animations().find(|clip| clip.name() == Some(name)).unwrap().channels().map(move |channel| (channel, time))
    });
    for (channel, time) in channels {
        let (local, times) = (
            &mut locals[channel.target().node().index()],
            channel.reader(blob).read_inputs().unwrap().collect::<Vec<f32>>(),
        );
        let before = times.partition_point(|&own| own <= time).clamp(1, times.len() - 1) - 1;
        let share = (time - times[before]) / (times[before + 1] - times[before]);
        match channel.reader(blob).read_outputs().unwrap() {
            ReadOutputs::Translations(values) => {
                let values: Vec<_> = values.map(nalgebra::Vector3::from).collect();
                local.0 = values[before].lerp(&values[before + 1], share).into();
            }
            ReadOutputs::Rotations(values) => {
                let values: Vec<_> = values
                    .into_f32()
                    .map(|turn| UnitQuaternion::new_normalize(Quaternion::from(turn).cast::<f64>()))
                    .collect();
                local.1 = values[before].slerp(&values[before + 1], share.into()).coords.cast().into();
            }
            ReadOutputs::MorphTargetWeights(_) => {}
            ReadOutputs::Scales(_) => panic!("joints are never scaled"),
        }
    }
    let mut worlds: Vec<Matrix4<f32>> = locals
        .iter()
        .map(|&(shift, turn, _)| {
            (Translation3::from(shift) * UnitQuaternion::new_normalize(Quaternion::from(turn))).to_homogeneous()
        })
        .collect();
    for node in file.nodes() {
        node.children().for_each(|child| worlds[child.index()] = worlds[node.index()] * worlds[child.index()]);
    }
    let skin = file.skins().next().unwrap();
    let palette: Vec<_> = skin
        .joints()
        .zip(skin.reader(blob).read_inverse_bind_matrices().unwrap())
        .map(|(joint, inverse)| worlds[joint.index()] * Matrix4::from(inverse))
        .collect();
    let skinned = |mesh: gltf::Mesh| {
        let primitive = mesh.primitives().next().unwrap();
        let reader = primitive.reader(blob);
        let influences = reader.read_joints(0).unwrap().into_u16().zip(reader.read_weights(0).unwrap().into_f32());
        let vertices = reader.read_positions().unwrap().zip(influences).map(|(position, (joints, weights))| {
            assert!(
                (weights.iter().sum::<f32>() - 1.0).abs() < 1e-6 && (0..4).all(|i| joints[i] > 0 || weights[i] == 0.0)
            );
            (0..4)
                .map(|i| palette[usize::from(joints[i])].transform_point(&position.into()).coords * weights[i])
                .sum::<nalgebra::Vector3<f32>>()
                .cast()
        });
        vertices.collect()
    };
    file.meshes().map(skinned).collect()
}

fn assert_near(found: &[Vec3], expected: &Surface) {
    assert_eq!(found.len(), expected.positions.len());
    assert!(found.iter().zip(&expected.positions).all(|(a, b)| (a - b).norm() < 1e-5));
}

#[test]
fn a_glb_rests_in_its_bind_pose_and_plays_the_pose_as_a_clip() {
    let document = posed_pair();
    let file = gltf::Gltf::from_slice(&encode(&document, Path::new("x.glb")).unwrap()).unwrap();
    for ((part, rest), posed) in document.parts.iter().zip(play(&file, None)).zip(play(&file, Some(("Pose", 0.0)))) {
        assert_near(&rest, &part.surface);
        assert_near(&posed, &part.posed_surface(doodlebone_rig::Skinning::Linear));
    }
}

#[test]
fn joints_have_plain_unique_names_and_point_along_their_bones() {
    let document = posed_pair();
    let file = gltf::Gltf::from_slice(&encode(&document, Path::new("x.glb")).unwrap()).unwrap();
    let joints: Vec<_> = file.skins().next().unwrap().joints().collect();
    let names: BTreeSet<&str> = joints.iter().filter_map(|joint| joint.name()).collect();
    assert!(
        names.len() == joints.len()
            && names.iter().all(|name| name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_'))
    );
    for child in joints[1..].iter().flat_map(|joint| joint.children()) {
        let [x, y, z] = child.transform().decomposed().0;
        assert!(y > 0.0 && x.abs() + z.abs() < 1e-6);
    }
    assert_eq!(file.meshes().next().unwrap().name(), Some(document.parts[0].name.as_str()));
}

#[test]
fn obj_and_stl_hold_the_posed_surface_and_names_stay_names() {
    let mut document = posed_pair();
    document.parts.remove(0);
    document.parts[0].name = "tail\nv 9 9 9 # \\".into();
    let posed = document.parts[0].posed_surface(document.skinning);
    let obj = String::from_utf8(encode(&document, Path::new("x.obj")).unwrap()).unwrap();
    let vertices: Vec<Vec3> = obj
        .lines()
        .filter_map(|line| line.strip_prefix("v "))
        .map(|line| Vec3::from_iterator(line.split(' ').map(|word| word.parse().unwrap())))
        .collect();
    assert_near(&vertices, &posed);

    let stl = encode(&document, Path::new("x.stl")).unwrap();
    assert_eq!(stl.len(), 84 + 50 * posed.triangles.len());
    for (record, face) in stl[84..].chunks(50).zip(posed.faces()) {
        let first =
            Vec3::from_iterator(record[12..24].as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes).into()));
        assert!((first - face[0]).norm() < 1e-6);
    }
}

#[test]
fn paint_is_baked_into_a_texture_that_is_right_up_to_every_seam() {
    let mut document = posed_pair();
    let stripes = Pattern { part: None, kind: PatternKind::Stripes, colour: None, scale: 2.0 };
    document = Edit::from(stripes).apply(&document).unwrap().document;
    let file = gltf::Gltf::from_slice(&encode(&document, Path::new("x.glb")).unwrap()).unwrap();
    let blob = file.blob.as_deref().unwrap();
    for (part, primitive) in document.parts.iter().zip(file.meshes().flat_map(|mesh| mesh.primitives())) {
        let image = primitive.material().pbr_metallic_roughness().base_color_texture().unwrap().texture().source();
        let gltf::image::Source::View { view, .. } = image.unwrap().source() else {
            panic!("the texture is not embedded")
        };
        let mut reader =
            png::Decoder::new(std::io::Cursor::new(&blob[view.offset()..][..view.length()])).read_info().unwrap();
        let mut samples = vec![0; reader.output_buffer_size().unwrap()];
        let (width, height) =
            reader.next_frame(&mut samples).map(|frame| (frame.width as usize, frame.height as usize)).unwrap();
        let texture = Picture::from_fn(width, height, |x, y| {
            Colour([0, 1, 2].map(|channel| samples[3 * (y * width + x) + channel])).opaque()
        });
        let reader = primitive.reader(|_| Some(blob));
        let uvs: Vec<[f32; 2]> = reader.read_tex_coords(0).unwrap().into_f32().collect();
        for (corner, index) in reader.read_indices().unwrap().into_u32().enumerate() {
            let [u, v] = uvs[index as usize].map(f64::from);
            let place =
                SurfacePoint { face: corner / 3, barycentric: [0, 1, 2].map(|own| f64::from(own == corner % 3)) };
            assert!(
                texture
                    .colour_at([u * width as f64 - 0.5, v * height as f64 - 0.5].into())
                    .distance(part.colour_at(place))
                    < 3
            );
        }
    }
}

#[test]
fn exported_clips_play_as_the_app_does_between_their_samples_too() {
    for starter in doodlebone_formats::STARTERS.iter().filter(|starter| ["Cat", "Person"].contains(&starter.name)) {
        let with_motion =
            |document: Document, kind| Edit::from(SetMotion::new(kind)).apply(&document).unwrap().document;
        let document = MotionKind::ALL.into_iter().fold(starter.build().unwrap(), with_motion);
        let file = gltf::Gltf::from_slice(&encode(&document, Path::new("x.glb")).unwrap()).unwrap();
        let part = &document.parts[0];
        let vertices = part.paint.as_ref().unwrap().sheet(&part.surface).vertices;
        for clip in &document.clips {
            let show = Show::new(&document, clip);
            for phase in (0..23).map(|step| f64::from(step) / 22.3) {
                let expected = document.posed(show.poses_at(phase)).parts[0]
                    .posed_surface(doodlebone_rig::Skinning::Linear)
                    .positions;
                let played = play(&file, Some((&clip.name, (phase * clip.seconds) as f32))).remove(0);
                let worst = played
                    .iter()
                    .zip(&vertices)
                    .map(|(played, (vertex, _))| (played - expected[*vertex]).norm())
                    .fold(0.0, f64::max);
                assert!(
                    worst < 1e-3 * part.surface.bounds().size(),
                    "{} {} at {phase}: {worst}",
                    starter.name,
                    clip.name
                );
            }
        }
    }
}
