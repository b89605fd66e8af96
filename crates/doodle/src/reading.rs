//! Tries every trunk, view and facing, and keeps the best reading.

use doodlebone_anatomy::{Form, Frame, Hypothesis, Kind, Reading, Slot, View};
use doodlebone_geometry::Vec3;
use rayon::prelude::*;

use crate::pieces::{Piece, Pieces};
use crate::tree::{Contacts, Tree};

/// A trunk that leans by more than this many radians is also tried as if it stood upright.
const LEANING: f64 = 0.15;

/// What it costs for the trunk to be a mere line between regions.
const SEAM: f64 = 0.8;

/// Strokes, read as a body.
pub(crate) struct Body {
    pub ink: Pieces,
    pub tree: Tree,
    pub reading: Reading<'static>,
}

fn frames(tree: &Tree) -> Vec<(View, Frame)> {
    let mut frames = vec![
        (View::Side, Frame::new(-Vec3::x(), Vec3::y())),
        (View::Side, Frame::new(Vec3::x(), Vec3::y())),
        (View::Front, Frame::new(Vec3::z(), Vec3::y())),
    ];
    let along = tree.spine[tree.spine.len() - 1].centre - tree.spine[0].centre;
    if tree.candidates.iter().any(|candidate| candidate.is_end) {
        let ups = [along, -along].into_iter().filter_map(|up| up.try_normalize(0.0));
        frames.extend(
            ups.filter(|up| up.y > -0.4 && up.angle(&Vec3::y()) > LEANING)
                .map(|up| (View::Front, Frame::new(Vec3::z(), up))),
        );
    }
    frames
}

impl Body {
    /// `kind` and `faces_right` are the user's word. `None` if there is nothing to read.
    pub fn read(ink: Pieces, kind: Option<&Kind>, faces_right: Option<bool>) -> Option<Self> {
        let contacts = Contacts::new(&ink.pieces);
        let mut trees: Vec<Tree> =
            contacts.trunks(&ink.pieces).into_par_iter().map(|trunk| Tree::new(&ink, &contacts, trunk)).collect();
        let forms = |view: View| {
            Form::all()
                .iter()
                .filter(|form| form.view == view && kind.is_none_or(|kind| form.kind() == *kind))
                .collect()
        };
        let faces_right = faces_right.filter(|_| !Vec::is_empty(&forms(View::Side)));
        let is_allowed = |(_, frame): &(View, Frame)| {
            faces_right.is_none_or(|right| frame.facing.x == if right { 1.0 } else { -1.0 })
        };
        let doubt = |tree: &Tree| if ink.pieces[tree.pieces[0]].is_seam { SEAM } else { 0.0 };
        let (owners, hypotheses): (Vec<usize>, Vec<Hypothesis>) = (trees.iter().enumerate())
            .flat_map(|(index, tree)| {
                frames(tree).into_iter().filter(is_allowed).map(move |(view, frame)| {
                    (index, Hypothesis::new(&tree.candidates, frame, forms(view), doubt(tree)))
                })
            })
            .unzip();
        let reading = doodlebone_anatomy::read(&hypotheses)?;
        Some(Self { tree: trees.swap_remove(owners[reading.hypothesis]), ink, reading })
    }

    pub fn slot(&self, candidate: usize) -> &'static Slot {
        &self.reading.form.slots[self.reading.slots[candidate]]
    }

    pub fn piece(&self, candidate: usize) -> &Piece {
        &self.ink.pieces[self.tree.pieces[candidate]]
    }
}
