//! Random sequences of edits of every kind, with every invariant checked after each.
//!
//! `EDITS` sets how many must be made, and `SEED` the first sequence's number.

#[path = "../../../creature/tests/common/mod.rs"]
mod common;
mod steps;
mod workers;

use std::collections::BTreeMap;
use std::path::Path;

use common::*;
use doodlebone_creature::*;
use doodlebone_formats::{STARTERS, encode, load_files, read, write};
use doodlebone_geometry::Error;
use fastrand::Rng;

#[test]
fn every_invariant_holds_after_every_step() {
    let setting = |name: &str, usual: usize| std::env::var(name).map_or(usual, |number| number.parse().unwrap());
    let (wanted, mut made) = (setting("EDITS", 250), BTreeMap::new());
    for seed in setting("SEED", 0).. {
        println!("sequence {seed}");
        sequence(seed as u64).into_iter().for_each(|op| *made.entry(op).or_insert(0) += 1);
        if made.values().sum::<usize>() >= wanted {
            break;
        }
    }
    println!("{} edits were made: {made:?}", made.values().sum::<usize>());
    // A short run does not come upon the chance for every kind.
    assert!(made.len() >= if wanted < 5000 { Edit::OPS.len() * 3 / 4 } else { Edit::OPS.len() });
}

/// Gives the kinds of the edits that were not refused.
fn sequence(seed: u64) -> Vec<&'static str> {
    let (mut chance, folder) = (Rng::with_seed(seed), tempfile::tempdir().unwrap());
    let starter = (seed % 4 == 3).then(|| chance.choice(STARTERS).unwrap().build().unwrap());
    let (mut document, mut history, mut past, mut made) =
        (starter.unwrap_or_default(), History::default(), Vec::new(), Vec::new());
    for _ in 0..40 {
        match chance.u8(..24) {
            0 | 1 => {
                document = history.undo(document.clone()).unwrap_or(document);
                assert!(past.pop().is_none_or(|before| document == before));
            }
            2 => {
                let file = folder.path().join("creature.doodlebone");
                write(&document, &file).unwrap();
                let reopened = read(&file).unwrap().0;
                assert!(reopened == document);
                document = reopened;
            }
            _ => {
                let (op, fields) = steps::random_step(&document, &mut chance);
                println!("  {op}");
                let mut edit = Edit::read(op, &fields).unwrap().unwrap();
                load_files(&mut edit, &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures")).unwrap();
                match edit.apply(&document) {
                    Ok(edited) => {
                        made.push(op);
                        past.push(document.clone());
                        history.record(std::mem::replace(&mut document, edited.document), 0);
                    }
                    // Any other refusal tells the user what to do instead.
                    Err(
                        error @ (EditError::WouldBreak(_)
                        | EditError::Shape(Error::Singular | Error::Tangled | Error::NoUnion | Error::NoPieces)),
                    ) => {
                        panic!("sequence {seed}, {op}: {error}")
                    }
                    Err(_) => {}
                }
            }
        }
        assert_eq!(document.check(), Ok(()));
        document.parts.iter().filter(|part| part.look.is_none()).for_each(assert_sound);
        for clip in &document.clips {
            assert_eq!(document.posed(Show::new(&document, clip).poses_at(chance.f64())).check(), Ok(()));
        }
    }
    assert!(document.parts.is_empty() || encode(&document, Path::new("creature.glb")).is_ok());
    made
}
