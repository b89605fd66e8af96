//! A browser's worker shares no memory with the page, so every edit must come through a link whole.

use std::path::Path;
use std::sync::Arc;

use doodlebone_creature::{Document, Edit, Part, Pick, SetBone};
use doodlebone_formats::{STARTERS, load_files};
use doodlebone_jobs::{Done, EditorJob, Job, serve};
use doodlebone_platform::Link;
use fastrand::Rng;

#[derive(Default)]
struct Ends {
    page: Link,
    worker: Link,
}

impl Ends {
    /// With the bytes that went there and back.
    fn edit(&mut self, document: &Document, edit: Edit) -> (Result<Document, String>, usize) {
        let message = self.page.encode(&EditorJob::Edit(document.clone(), edit.into(), None)).unwrap();
        let answer = serve(&mut self.worker, "EditorJob", &message, &Default::default()).unwrap();
        let done: Result<Done, String> = self.page.decode(&answer).unwrap();
        (done.map(|done| done.document.unwrap()), message.len() + answer.len())
    }
}

/// Which parts still have the very surface and weights that they had.
fn untouched(before: &Document, after: &Document) -> Vec<bool> {
    let is_kept =
        |part: &Part, old: &Part| Arc::ptr_eq(&part.surface, &old.surface) && Arc::ptr_eq(&part.weights, &old.weights);
    after.parts.iter().map(|part| before.parts.iter().any(|old| is_kept(part, old))).collect()
}

#[test]
fn an_edit_gives_the_same_in_a_worker() {
    let (fixtures, mut made) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures"), std::collections::BTreeSet::new());
    for seed in 0..10 {
        let (mut chance, mut ends) = (Rng::with_seed(seed), Ends::default());
        let mut document = STARTERS
            .get(seed as usize)
            .filter(|_| seed % 3 == 0)
            .map_or_else(Document::default, |own| own.build().unwrap());
        for _ in 0..25 {
            let (op, mut fields) = crate::steps::random_step(&document, &mut chance);
            if let Some(file) = fields["file"].as_str() {
                fields["file"] = fixtures.join(file).to_str().into();
            }
            let mut edit = Edit::read(op, &fields).unwrap().unwrap();
            // The window has some files in hand already, and leaves others to the worker.
            if chance.bool() {
                load_files(&mut edit, &fixtures).unwrap();
            }
            let here = EditorJob::Edit(document.clone(), edit.clone().into(), None).run(&Default::default());
            match (here.map(|done| done.document.unwrap()), ends.edit(&document, edit).0) {
                (Ok(here), Ok(there)) => {
                    assert!(here == there, "{op} in sequence {seed}");
                    assert_eq!(untouched(&document, &here), untouched(&document, &there), "{op}");
                    assert_eq!(here.is_same(&document), there.is_same(&document), "{op}");
                    made.insert(op);
                    document = there;
                }
                (here, there) => assert_eq!(here.err(), there.err(), "{op} in sequence {seed}"),
            }
        }
    }
    assert!(made.len() >= Edit::OPS.len() * 2 / 3, "{made:?}");
}

#[test]
fn a_small_edit_sends_little_and_keeps_ids() {
    let (mut ends, document) = (Ends::default(), STARTERS[0].build().unwrap());
    let (part, bone) = (document.parts[0].id, document.parts[0].skeleton.bones()[1].id);
    let rename = |name: &str| SetBone { name: Some(name.into()), ..SetBone::new(part, Pick::Id(bone)) }.into();
    let (once, first) = ends.edit(&document, rename("One"));
    let (twice, second) = ends.edit(&once.unwrap(), rename("Two"));
    assert_eq!(twice.unwrap().parts[0].skeleton.bones()[1].name, "Two");
    assert!(second * 5 < first, "{second} after {first}");
}
