//! Local beside global reskinning on the camel (RigMesh's table 1), playback, retargeting, and a large photo.

#[path = "../tests/captured/mod.rs"]
mod captured;
#[path = "../../creature/tests/common/mod.rs"]
mod common;
#[path = "../tests/drawn/mod.rs"]
mod drawn;

use std::time::Instant;

use common::*;
use doodlebone_creature::*;
use doodlebone_formats::STARTERS;
use doodlebone_geometry::Vec3;
use doodlebone_motion::MotionKind;

fn main() {
    on_crew(measure);
}

fn measure() {
    photo();
    meshes();
    let camel = table_1();
    let places = || (0..60).map(|step| f64::from(step) / 60.0);
    let horn = |share: f64| Sketch {
        origin: Vec3::z() * 0.05,
        ..limb("horn", [1.1 * share - 0.5, 1.0 - 0.05 * share], [1.1 * share - 0.55, 1.7])
    };
    let mut reskinning = Vec::new();
    println!("(the camel has {} vertices)", camel.parts[0].surface.positions.len());
    report(
        "merging a limb onto the camel",
        places().map(|share| apply(&camel, horn(share))).collect::<Vec<_>>(),
        |document| {
            reskinning
                .push(Edit::from(Merge::new("horn", "Camel", MergeMode::Auto)).apply(&document).unwrap().figures[2].1);
        },
    );
    reskinning.sort_unstable();
    println!("{:48} median {:8.3} ms", "  of which reskinning", reskinning[reskinning.len() / 2] as f64 / 1e3);

    let mut octopus = apply(&STARTERS[2].build().unwrap(), SetMotion::new(MotionKind::Walk));
    while octopus.parts[0].skeleton.bones().len() < 60 {
        let bone = Pick::Id(octopus.parts[0].skeleton.bones()[octopus.parts[0].skeleton.bones().len() * 7 % 40].id);
        octopus = apply(&octopus, SplitBone { part: "Octopus".into(), bone, at: None, mirror: false });
    }
    let show = Show::new(&octopus, &octopus.clips[0]);
    report("a frame of a 60-bone octopus's walk", places().cycle().take(3000), |phase| {
        show.poses_at(phase)[0].transforms(&octopus.parts[0].skeleton)
    });
    retargeting();
}

fn retargeting() {
    let (folder, mut person) =
        (tempfile::tempdir().unwrap(), meshes::imported(&[bodies::person_with_fingers().skin()]));
    let deforming = |person: &Document| person.parts[0].skeleton.deforming_bones().collect::<Vec<_>>();
    while deforming(&person).len() < 60 {
        let (part, length) = (&person.parts[0], |bone: &usize| person.parts[0].skeleton.span(*bone).norm());
        let longest = deforming(&person).into_iter().max_by(|a, b| length(a).total_cmp(&length(b))).unwrap();
        let bone = Pick::Id(part.skeleton.bones()[longest].id);
        person = apply(&person, SplitBone { part: part.id.into(), bone, at: None, mirror: false });
    }
    let file = folder.path().join("long.bvh");
    std::fs::write(&file, captured::Capture { frames: 901, ..Default::default() }.bvh()).unwrap();
    report("reading a 30-second BVH and moving it onto 60 bones", 0..15, |_| {
        let mut edit = Edit::from(AddClips::new(file.clone()));
        doodlebone_formats::load_files(&mut edit, folder.path()).unwrap();
        edit.apply(&person).unwrap()
    });
}

fn photo() {
    let (folder, (width, height)) = (tempfile::tempdir().unwrap(), (4000, 3000));
    let file = folder.path().join("photo.jpg");
    std::fs::write(&file, drawn::jpeg(&drawn::photo(width, height, 0.008, 0.6), width, height, 1)).unwrap();
    report("a 12-megapixel photo to a creature", 0..8, |_| doodlebone_formats::read(&file).unwrap());
    print_peak_memory("making the photo");
}

/// Any mesh files that the variable `MESHES` lists, as `PATH` does.
fn meshes() {
    for file in std::env::var_os("MESHES").iter().flat_map(std::env::split_paths) {
        let (import, mut rigged) = (Import { rig: Rigging::New, ..Import::new(file.clone()) }, Document::default());
        let name = format!("reading and rigging {}", file.file_name().unwrap().display());
        report(&name, 0..5, |_| rigged = doodlebone_formats::import(import.clone(), &Default::default()).unwrap().0);
        drag_every_joint(&rigged);
        fit_every_limb_bone(&rigged);
    }
}

/// Also gives the camel as it is after its sixth merge.
fn table_1() -> Document {
    println!("| Merge | Bones | Vertices, local | Vertices, global | Local ms | Global ms | Difference |");
    let mut document = Document::default();
    for edit in STARTERS[0].recipe().unwrap().steps.into_iter().take(13) {
        let edited = edit.apply(&document).unwrap();
        document = edited.document;
        let Edit::Merge(Merge { part: PartRef::Name(name), .. }) = edit else { continue };
        let (camel, start) = (&document.parts[0], Instant::now());
        doodlebone_rig::heat_weights(&camel.surface, &camel.skeleton).unwrap();
        let global = start.elapsed().as_secs_f64() * 1e3;
        let [local, all, microseconds] = [0, 1, 2].map(|figure| edited.figures[figure].1);
        println!(
            "| {name} | {} | {local} | {all} | {:.1} | {global:.1} | {:.3} |",
            camel.skeleton.bones().len(),
            microseconds as f64 / 1e3,
            difference_from_global(camel)
        );
    }
    document
}

/// Prints the mean errors of turning heat weights into splines.
fn fit_every_limb_bone(document: &Document) {
    let part = &document.parts[0];
    let errors = |&bone: &usize| {
        let fit =
            |gradients| FitSplines { part: part.id.into(), bone: Pick::Id(part.skeleton.bones()[bone].id), gradients };
        [false, true].map(|gradients| Edit::from(fit(gradients)).apply(document).unwrap().figures[1].1 as f64 / 1e6)
    };
    let all: Vec<[f64; 2]> =
        doodlebone_motion::BodyPlan::read(part.body()).limbs.iter().flat_map(|limb| &limb.bones).map(errors).collect();
    let [plain, sloped] = [0, 1].map(|kind| all.iter().map(|own| own[kind]).sum::<f64>() / all.len() as f64);
    let worst = all.iter().map(|own| own[1]).fold(0.0, f64::max);
    println!(
        "  fitting {} limb bones: mean error {sloped:.3}, worst {worst:.3}; without gradients {plain:.3}",
        all.len()
    );
}
