//! Exports for engines and printers. With `EXPORTS` set to a folder, the starters' are kept there for
//! other readers.

#[path = "../../creature/tests/common/mod.rs"]
mod common;

use std::path::Path;

use common::*;
use doodlebone_creature::*;
use doodlebone_formats::{Format, Parcel, STARTERS};
use doodlebone_geometry::{Bounds, Surface, SurfaceIndex, Vec3, moved};
use doodlebone_motion::{BodyPlan, MotionKind};
use serde_json::json;

/// Between two samples, in the middle of the walk.
const PHASE: f64 = 0.47;

fn walking(name: &str) -> Document {
    apply(
        &STARTERS.iter().find(|starter| starter.name == name).unwrap().build().unwrap(),
        SetMotion::new(MotionKind::Walk),
    )
}

fn parcel(document: &Document, delivery: Delivery, name: &str) -> Parcel {
    Parcel::new(document, Some(delivery), Path::new(name)).unwrap()
}

fn for_engine(engine: Engine) -> Delivery {
    Delivery { engine: Some(engine), ..Delivery::default() }
}

/// Some of the skin in the first clip, with four weights to a vertex.
fn our_skin(document: &Document) -> Vec<Vec3> {
    let (part, pose) = (&document.parts[0], Show::new(document, &document.clips[0]).poses_at(PHASE).remove(0));
    let (transforms, fours) = (pose.transforms(&part.skeleton), part.weights.top_four(&part.skeleton));
    let place = |(&rest, (bones, weights)): (&Vec3, ([u32; 4], [f32; 4]))| {
        (0..4).map(|at| moved(&transforms[bones[at] as usize], rest) * f64::from(weights[at])).sum()
    };
    part.surface.positions.iter().zip(fours).step_by(13).map(place).collect()
}

fn load(bytes: &[u8]) -> ufbx::SceneRoot {
    let scene = ufbx::load_memory(bytes, ufbx::LoadOpts { strict: true, ..Default::default() }).unwrap();
    assert!(scene.metadata.warnings.is_empty() && scene.metadata.version == 7400);
    scene
}

fn vector(own: ufbx::Vec3) -> Vec3 {
    Vec3::new(own.x, own.y, own.z)
}

fn ufbx_skin(scene: &ufbx::Scene, seconds: f64) -> Vec<Vec3> {
    let options = ufbx::EvaluateOpts { evaluate_skinning: true, ..Default::default() };
    let posed = ufbx::evaluate_scene(scene, &scene.anim_stacks[0].anim, seconds, options).unwrap();
    posed.meshes[0].skinned_position.values.iter().copied().map(vector).collect()
}

fn joint(scene: &ufbx::Scene, name: &str) -> Vec3 {
    let matrix = ufbx::find_node(scene, name).unwrap_or_else(|| panic!("no {name}")).node_to_world;
    Vec3::new(matrix.m03, matrix.m13, matrix.m23)
}

#[test]
fn every_starter_stands_faces_and_walks_as_each_engine_expects() {
    let (folder, mut truths, mut worst) = (std::env::var_os("EXPORTS"), Vec::new(), 0.0_f64);
    for starter in STARTERS {
        let document = walking(starter.name);
        for engine in Engine::ALL.into_iter().filter(|&engine| engine != Engine::Print) {
            let (format, delivery) = (
                Format::for_engine(Some(engine)),
                Delivery { height: Some(1.5), tips: engine == Engine::Blender, ..for_engine(engine) },
            );
            let file = format!("{}-{}.{}", starter.name, engine.name(), format.extension());
            let Parcel { files, delivered, notes, .. } = parcel(&document, delivery, &file);
            let (part, height, seconds) = (&delivered.parts[0], 1.5 / engine.unit(), PHASE * document.clips[0].seconds);
            let (bounds, facing, points) =
                (part.surface.bounds(), BodyPlan::read(part.body()).facing, our_skin(&delivered));
            assert_sound(part);
            assert!(notes.is_empty(), "{file}: {notes:?}");
            assert!(bounds.min.y.abs() < 1e-9 && (bounds.max.y / height - 1.0).abs() < 1e-9, "{file}");
            assert!((facing.z - if engine == Engine::Bevy { -1.0 } else { 1.0 }).abs() < 1e-9, "{file}");
            assert!(engine != Engine::Roblox || delivered.triangle_count() <= 20_000);
            let unit = if matches!(engine, Engine::Unreal | Engine::Roblox) { 0.01 } else { 1.0 };
            if format == Format::Fbx {
                let scene = load(&files[0].1);
                let theirs = ufbx_skin(&scene, seconds);
                worst = points
                    .iter()
                    .zip(theirs.iter().step_by(13))
                    .map(|(ours, theirs)| (ours - theirs).norm() / height)
                    .fold(worst, f64::max);
                assert!(worst < 1e-3 && theirs.len() == part.surface.positions.len(), "{file}: {worst}");
                assert_eq!(
                    (scene.settings.unit_meters, scene.root_node.children.len(), joint(&scene, "Root")),
                    (unit, 2, Vec3::zeros())
                );
                assert!(scene.textures[0].content.starts_with(b"\x89PNG") && scene.poses[0].is_bind_pose);
                assert!(
                    engine != Engine::Roblox || scene.nodes.iter().all(|node| node.local_transform.rotation.w == 1.0)
                );
            }
            if let Some(folder) = &folder {
                std::fs::write(Path::new(folder).join(&file), &files[0].1).unwrap();
                let clip = if engine == Engine::Godot { "walk_loop" } else { "walk" };
                truths.push(json!({"file": file, "clip": clip, "seconds": seconds, "height": height, "unit": unit, "points": points}));
            }
        }
    }
    println!("ufbx: at worst {:.4}% of the height", 100.0 * worst);
    folder
        .into_iter()
        .for_each(|folder| std::fs::write(Path::new(&folder).join("truth.json"), json!(truths).to_string()).unwrap());
}

#[test]
fn a_biped_gets_the_humanoid_bones_in_a_t_pose() {
    let scene = load(&parcel(&walking("Person"), for_engine(Engine::Unity), "person.fbx").files[0].1);
    let hangs = |child: &str, above: &str| {
        std::iter::successors(ufbx::find_node(&scene, child), |node| node.parent.as_deref())
            .any(|node| node.element.name == above)
    };
    assert!(hangs("Head", "Spine") && hangs("Spine", "Hips") && hangs("Hips", "Root"));
    for (side, way) in [("Left", 1.0), ("Right", -1.0)] {
        for (top, limb, along) in [
            ("Spine", ["UpperArm", "LowerArm", "Hand"], Vec3::x() * way),
            ("Hips", ["UpperLeg", "LowerLeg", "Foot"], -Vec3::y()),
        ] {
            let names = limb.map(|name| format!("{side}{name}"));
            assert!(
                hangs(&names[0], top)
                    && hangs(&names[0], "Spine") == (top == "Spine")
                    && joint(&scene, &names[0]).x * way > 0.0
            );
            for [upper, lower] in names.array_windows() {
                assert!(
                    hangs(lower, upper) && (joint(&scene, lower) - joint(&scene, upper)).angle(&along) < 0.21,
                    "{lower}"
                );
            }
        }
    }
}

#[test]
fn root_motion_keeps_a_planted_foot_still_and_roblox_gets_a_file_for_each_clip() {
    let document = apply(&walking("Person"), SetMotion::new(MotionKind::Wave));
    let Parcel { files, delivered, .. } =
        parcel(&document, Delivery { root_motion: true, ..for_engine(Engine::Roblox) }, "out/person.fbx");
    assert_eq!(
        files.iter().map(|file| (file.0.to_str().unwrap(), load(&file.1).anim_stacks.len())).collect::<Vec<_>>(),
        [("out/person.fbx", 1), ("out/person_wave.fbx", 1)]
    );
    let (scene, travel) = (load(&files[0].1), Show::new(&delivered, &delivered.clips[0]).travel());
    let [start, soon, end] = [0.0, 0.1, 1.0].map(|phase| ufbx_skin(&scene, phase * document.clips[0].seconds));
    assert!(travel.z > 0.5 && start.iter().zip(end).all(|(from, to)| (to - from - travel).norm() < 1e-3));
    assert!(start.iter().zip(soon).any(|(from, to)| from.y < 0.05 && (to.z - from.z).abs() < 0.01 * travel.z));
}

/// The intersection over union of two silhouettes, seen along an axis.
fn overlap(surfaces: [&Surface; 2], axis: usize) -> f64 {
    let (Bounds { min, max }, indices) =
        (surfaces[0].bounds().union(surfaces[1].bounds()), surfaces.map(SurfaceIndex::new));
    let hits = (0..200 * 200).map(|ray| {
        let shares = Vec3::ith((axis + 1) % 3, f64::from(ray / 200) / 199.0)
            + Vec3::ith((axis + 2) % 3, f64::from(ray % 200) / 199.0)
            - Vec3::ith(axis, 1.0);
        indices
            .each_ref()
            .map(|index| index.cast(min + (max - min).component_mul(&shares), Vec3::ith(axis, 1.0), f64::MAX).is_some())
    });
    let (both, either) =
        hits.fold((0.0, 0.0), |(both, either), [a, b]| (both + f64::from(a && b), either + f64::from(a || b)));
    both / either
}

#[test]
fn a_budget_keeps_the_solid_its_silhouette_its_paint_and_its_bends() {
    let camel = walking("Camel");
    for most in [2000, 301, 60] {
        let thinned = camel.thinned(most);
        assert_sound(&thinned.parts[0]);
        assert!((most - 2..=most).contains(&thinned.triangle_count()));
    }
    let (thinned, pose) = (camel.thinned(2000), Show::new(&camel, &camel.clips[0]).poses_at(PHASE));
    for (name, pose) in [("at rest", vec![Default::default()]), ("in mid-walk", pose)] {
        let [whole, thin] = [&camel, &thinned]
            .map(|own| own.posed(pose.clone()).parts[0].posed_surface(doodlebone_rig::Skinning::Linear));
        let overlaps = [0, 1, 2].map(|axis| overlap([&whole, &thin], axis));
        println!("the camel's silhouettes at 2,000 triangles, {name}: {overlaps:.3?}");
        assert!(overlaps.iter().all(|&overlap| overlap >= 0.97));
    }
    let (whole, thin) = (&camel.parts[0], &thinned.parts[0]);
    let index = SurfaceIndex::new(&thin.surface);
    let is_alike = |face: &usize| {
        let place = doodlebone_geometry::SurfacePoint { face: *face, barycentric: [1.0 / 3.0; 3] };
        whole.colour_at(place).distance(thin.colour_at(index.nearest(place.position(&whole.surface)).unwrap().0)) < 25
    };
    assert!((0..whole.surface.triangles.len()).filter(is_alike).count() * 100 > 95 * whole.surface.triangles.len());
}

#[test]
fn an_imported_mesh_is_thinned_with_its_own_texture() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("cat.glb");
    doodlebone_formats::write(&walking("Cat"), &file).unwrap();
    let cat = doodlebone_formats::read(&file).unwrap().0;
    for most in [3000, 200] {
        let thin = cat.thinned(most).parts.remove(0);
        assert!(
            thin.check().is_ok() && (most / 2..=most).contains(&thin.surface.triangles.len()) && thin.paint.is_none()
        );
        assert!(most < 1000 || overlap([&cat.parts[0].surface, &thin.surface], 2) > 0.97);
        assert_eq!(thin.look.unwrap().textures, cat.parts[0].look.as_ref().unwrap().textures);
    }
}

#[test]
fn a_print_stands_on_the_bed_in_millimetres() {
    let bytes =
        parcel(&body(), Delivery { height: Some(0.04), ..for_engine(Engine::Print) }, "toy.stl").files.remove(0).1;
    let corners = bytes[84..].chunks(50).flat_map(|face| face[12..48].chunks(12));
    let bounds = Bounds::of(
        corners
            .map(|own| Vec3::from_iterator(own.as_chunks().0.iter().map(|&number| f32::from_le_bytes(number).into()))),
    )
    .unwrap();
    assert!(bounds.min.z.abs() < 1e-3 && (bounds.max.z - 40.0).abs() < 1e-3 && bounds.centre().xy().norm() < 1e-3);
}

#[test]
fn over_256_joints_the_least_important_are_merged_and_names_stay_text() {
    let mut document =
        built([Sketch { name: Some("a\0\x01Model::b".into()), ..limb("", [0.0, 0.0], [1.0, 0.0]) }.into()]);
    let (part, mut graph) = (&mut document.parts[0], doodlebone_rig::SkeletonGraph::default());
    let joints: Vec<usize> = (0..=300)
        .map(|step| graph.add_joint(doodlebone_rig::Joint::new(Vec3::x() * (f64::from(step) / 300.0), 0.06)))
        .collect();
    joints.array_windows().for_each(|&[from, to]| _ = graph.add_bone(from, to));
    part.skeleton = graph.rooted_at(0).into();
    part.weights = doodlebone_rig::heat_weights(&part.surface, &part.skeleton).unwrap().into();
    let Parcel { files, notes, joints, .. } = parcel(&document, for_engine(Engine::Unreal), "long.fbx");
    assert!(joints == 256 && notes[0].contains("45 least important"));
    let scene = load(&files[0].1);
    assert_eq!((scene.bones.len(), &*scene.meshes[0].element.name), (256, "a__Model__b"));
}
