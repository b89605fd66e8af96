//! The chordal axis of an outline, and its split into cylindrical and connecting regions
//! (RigMesh, section 2.1, after Prasad 1997).

mod chords;

use self::chords::ChordTree;
use crate::polyline::{self, left_of};
use crate::{Error, Outline, Vec2};

/// The distance between cross-sections, as a share of the outline's size.
const SECTION_SPACING: f64 = 0.01;
/// The axis is smoothed over this multiple of the local radius.
const SMOOTHING: f64 = 0.5;
/// A connecting region takes in the cross-sections within this multiple of its radius.
const CONNECTING_REACH: f64 = 0.9;
/// A region between two junctions that is shorter than this multiple of its radius would be a
/// disc, not a cylinder, so the junctions absorb it.
const SHORTEST_CYLINDER: f64 = 1.0;

/// A tree whose edges are cylindrical regions.
#[derive(Debug, Clone)]
pub struct ChordalAxis {
    pub nodes: Vec<AxisNode>,
    pub cylinders: Vec<Cylinder>,
}

/// The tip of a limb, or a junction: the middle of a connecting region.
#[derive(Debug, Clone, Copy)]
pub struct AxisNode {
    pub centre: Vec2,
    /// The distance to the outline.
    pub radius: f64,
    pub is_junction: bool,
}

#[derive(Debug, Clone)]
pub struct Cylinder {
    pub ends: [usize; 2],
    /// In order from the first end. They reach a tip, and stop where a connecting region begins.
    /// Empty if the connecting regions at the ends have absorbed the cylinder.
    pub sections: Vec<Section>,
}

/// A round cross-section, standing on a smoothed chord.
#[derive(Debug, Clone, Copy)]
pub struct Section {
    pub centre: Vec2,
    /// From the centre to the chord's left end.
    pub half_chord: Vec2,
    /// The distance to the outline.
    pub radius: f64,
}

impl ChordalAxis {
    /// In the coordinates of the outline's rings.
    pub(crate) fn new(outline: &Outline) -> Result<Self, Error> {
        let (centres, branches) = ChordTree::new(outline)?.pruned_branches();
        let degree = |node: usize| branches.iter().filter(|branch| branch.ends.contains(&node)).count();
        let nodes: Vec<AxisNode> = (centres.iter().enumerate())
            .map(|(node, &centre)| AxisNode {
                centre,
                radius: outline.clearance(centre),
                is_junction: degree(node) > 1,
            })
            .collect();
        let cylinders = branches
            .iter()
            .map(|branch| Cylinder { ends: branch.ends, sections: smooth_sections(outline, &branch.path) })
            .collect();
        let mut axis = Self { nodes, cylinders };
        axis.fit_chords();
        axis.absorb_into_junctions();
        Ok(axis)
    }

    /// The largest circles that fit in the outline along the axis: their centres and radii.
    pub(crate) fn circles(&self) -> impl Iterator<Item = (Vec2, f64)> {
        let sections = self.cylinders.iter().flat_map(|cylinder| &cylinder.sections);
        self.nodes
            .iter()
            .map(|node| (node.centre, node.radius))
            .chain(sections.map(|section| (section.centre, section.radius)))
    }

    /// Lengthens each chord to span the circles that cover its centre: where a shape tapers, the
    /// chord across it is longer than the circle that fits there.
    fn fit_chords(&mut self) {
        let circles: Vec<(Vec2, f64)> = self.circles().collect();
        for section in self.cylinders.iter_mut().flat_map(|cylinder| &mut cylinder.sections) {
            let spans =
                circles.iter().map(|(centre, radius)| radius * radius - (centre - section.centre).norm_squared());
            section.half_chord *= spans.fold(0.0, f64::max).sqrt();
        }
    }

    fn absorb_into_junctions(&mut self) {
        for cylinder in &mut self.cylinders {
            let [first, last] = cylinder.ends.map(|node| self.nodes[node]);
            let belongs_to = |node: AxisNode| {
                move |section: &&Section| {
                    node.is_junction && (section.centre - node.centre).norm() < CONNECTING_REACH * node.radius
                }
            };
            let sections = &mut cylinder.sections;
            sections.drain(..sections.iter().take_while(belongs_to(first)).count());
            sections.truncate(sections.len() - sections.iter().rev().take_while(belongs_to(last)).count());
            let widest = sections.iter().map(|section| section.radius).fold(0.0, f64::max);
            if first.is_junction
                && last.is_junction
                && sections.len() as f64 * SECTION_SPACING < SHORTEST_CYLINDER * widest
            {
                sections.clear();
            }
        }
    }

    /// The same axis, scaled and then moved.
    pub(crate) fn placed(mut self, scale: f64, shift: Vec2) -> Self {
        for node in &mut self.nodes {
            (node.centre, node.radius) = (node.centre * scale + shift, node.radius * scale);
        }
        for section in self.cylinders.iter_mut().flat_map(|cylinder| &mut cylinder.sections) {
            *section = Section {
                centre: section.centre * scale + shift,
                half_chord: section.half_chord * scale,
                radius: section.radius * scale,
            };
        }
        self
    }
}

/// Smooths a branch of the axis, and stands a chord of unit half length across each point of it.
fn smooth_sections(outline: &Outline, path: &[Vec2]) -> Vec<Section> {
    let even = polyline::resample(path, SECTION_SPACING);
    let centres = polyline::smooth(&even, |i| SMOOTHING * outline.clearance(even[i]) / SECTION_SPACING);
    (centres.iter().enumerate())
        .map(|(i, &centre)| {
            let along = centres[(i + 2).min(centres.len() - 1)] - centres[i.saturating_sub(2)];
            Section {
                centre,
                half_chord: left_of(along).try_normalize(0.0).unwrap_or_else(Vec2::x),
                radius: outline.clearance(centre),
            }
        })
        .collect()
}
