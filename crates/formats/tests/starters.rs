//! The starter creatures.

#[path = "../../creature/tests/common/mod.rs"]
mod common;

use common::*;
use doodlebone_creature::{Document, Edit};
use doodlebone_formats::STARTERS;

#[test]
fn every_starter_is_one_sound_painted_solid() {
    for starter in STARTERS {
        let document = starter.build().unwrap();
        assert!(
            document.parts.len() == 1 && document.parts[0].paint.is_some() && thin_share(&document.parts[0]) < 0.02,
            "{}",
            starter.name
        );
        assert_sound(&document.parts[0]);
    }
}

#[test]
fn local_reskinning_stays_close_to_global_at_each_of_the_camels_merges() {
    let (mut document, mut merges) = (Document::default(), 0);
    for edit in STARTERS[0].recipe().unwrap().steps {
        let is_merge = matches!(edit, Edit::Merge(_));
        document = apply(&document, edit);
        assert!(
            !is_merge || difference_from_global(&document.parts[0]) <= 0.06,
            "merge {merges}: {}",
            difference_from_global(&document.parts[0])
        );
        merges += usize::from(is_merge);
    }
    assert_eq!(merges, 6);
}
