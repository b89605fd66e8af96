//! Reads strokes as the parts of a body, and builds the rigged solid.
//!
//! Gaps in the ink are closed, and what it encloses is split into pieces. The pieces are read as a
//! body by [`doodlebone_anatomy`]. Each member of that body is then lifted out of the plane, and all
//! are blended into one skin, with a skeleton along their middle lines.

mod area;
mod bones;
mod face;
mod gaps;
mod groups;
mod ink;
mod layout;
mod pieces;
mod reading;
mod regions;
mod scenery;
mod shape;
mod sides;
mod solid;
mod split;
mod traced;
mod tree;
mod weights;

use doodlebone_anatomy::{Kind, View};
use doodlebone_geometry::{Mask, Surface, Vec2, Vec3};
use doodlebone_rig::{Skeleton, SkinWeights};
use rayon::prelude::*;

use crate::bones::Bones;
use crate::face::Face;
pub use crate::groups::{groups, groups_at_most};
use crate::ink::{Grid, SIZE};
use crate::layout::Member;
use crate::reading::Body;
use crate::shape::{Lifter, Shape};
use crate::solid::Flesh;

/// What the user has said about a drawing.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Wishes {
    pub kind: Option<Kind>,
    /// Says that it is seen from the side, if its kind can be, and whether it faces right.
    pub faces_right: Option<bool>,
    /// The tips of limbs that are to have no double.
    pub single: Vec<Vec2>,
    /// By stroke: multiplies the thickness of the limb that a line becomes.
    pub widths: Vec<f64>,
    /// Multiplies the body's depth.
    pub thickness: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Eye {
    pub centre: Vec3,
    pub radius: f64,
    /// A unit vector.
    pub gaze: Vec3,
}

/// What is to be painted on a creature.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Markings {
    pub eyes: Vec<Eye>,
    pub lines: Vec<Vec<Vec2>>,
    /// Those of the lines that are closed.
    pub loops: Vec<Vec<Vec2>>,
    /// The drawing's longer side.
    pub size: f64,
}

/// A rigged solid about the plane z = 0. Its skeleton has an anatomy.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Rigged {
    pub surface: Surface,
    pub skeleton: Skeleton,
    pub weights: SkinWeights,
    /// For each vertex, whether lines show on it. A face that is drawn from the front is not on the back too.
    pub shows_lines: Vec<bool>,
}

/// The strokes of one creature, read as a body.
pub struct Figure {
    grid: Grid,
    body: Body,
    members: Vec<Member>,
    shapes: Vec<Shape>,
    silhouette: Option<traced::Silhouette>,
    /// The indices of the strokes that are writing, or the ground that it stands on.
    pub left_out: Vec<usize>,
}

impl Figure {
    /// `None` if the strokes have no extent. No stroke may be empty.
    pub fn read(strokes: &[Vec<Vec2>], wishes: &Wishes) -> Option<Self> {
        let all: Vec<&[Vec2]> = strokes.iter().map(Vec::as_slice).collect();
        let left_out = scenery::scenery(&all);
        let kept: Vec<usize> = (0..all.len()).filter(|own| !left_out.contains(own)).collect();
        let strokes: Vec<&[Vec2]> = kept.iter().map(|&own| all[own]).collect();
        let grid = Grid::around(strokes.iter().copied().flatten())?;
        let body = Body::read(pieces::pieces(&grid.lay(&strokes)), wishes.kind.as_ref(), wishes.faces_right)?;
        let members = layout::members(&body, &wishes.single.iter().map(|&tip| grid.to_pixels(tip)).collect::<Vec<_>>());
        let widths: Vec<f64> = kept.iter().map(|&own| wishes.widths.get(own).copied().unwrap_or(1.0)).collect();
        let shapes =
            Lifter { body: &body, widths: &widths, thickness: wishes.thickness.unwrap_or(1.0) }.shapes(&members);
        Some(Self { grid, body, members, shapes, silhouette: None, left_out })
    }

    /// From a picture: its silhouette, and the lines on that. The pixel `(x, y)` is at the point `(x, -y)`.
    /// Its face stays as it is drawn, and gets no eyeballs.
    pub fn traced(solid: &Mask, lines: &Mask, wishes: &Wishes) -> Option<Self> {
        let grid = Grid::around(solid.points().map(|point| Vec2::new(point.x, -point.y)).collect::<Vec<_>>().iter())?;
        let middles = solid.centre_lines(4.0 * grid.pixel);
        let ways = traced::Tracing::new(grid, solid, &middles, lines).ways().into_par_iter();
        let bodies: Vec<Body> =
            ways.filter_map(|ink| Body::read(ink, wishes.kind.as_ref(), wishes.faces_right)).collect();
        let mut body = bodies.into_iter().min_by(|a, b| a.reading.cost.total_cmp(&b.reading.cost))?;
        body.ink.marks.clear();
        let members = layout::members(&body, &[]);
        let shapes =
            Lifter { body: &body, widths: &[1.0], thickness: wishes.thickness.unwrap_or(1.0) }.shapes(&members);
        Some(Self {
            grid,
            body,
            members,
            shapes,
            silhouette: Some(traced::Silhouette::new(grid, solid, &middles)),
            left_out: Vec::new(),
        })
    }

    /// Whether no kind of body fits it better than its bare outline does.
    pub fn is_shapeless(&self) -> bool {
        self.body.reading.form.is_shapeless
    }

    fn to_plane(&self, point: Vec3) -> Vec3 {
        self.grid.to_plane(point.xy()).push(point.z * self.grid.pixel)
    }

    pub fn markings(&self) -> Markings {
        let Face { eyes, painted } = Face::new(&self.body, &self.members, &self.shapes);
        let facing = self.body.reading.frame.facing;
        let eye = |ball: &doodlebone_anatomy::Ball| Eye {
            centre: self.to_plane(ball.centre),
            radius: ball.radius * self.grid.pixel,
            gaze: (Vec3::z() * ball.centre.z.signum() + 0.3 * facing.xy().push(0.0)).normalize(),
        };
        let line = |mark: &pieces::Mark| mark.points.iter().map(|&point| self.grid.to_plane(point)).collect();
        let closed = |mark: &pieces::Mark| -> Vec<Vec2> {
            mark.points.iter().chain(mark.points.first()).map(|&point| self.grid.to_plane(point)).collect()
        };
        Markings {
            eyes: eyes.iter().map(eye).collect(),
            lines: painted.iter().map(line).collect(),
            loops: painted.iter().filter(|mark| mark.is_loop).map(closed).collect(),
            size: SIZE * self.grid.pixel,
        }
    }

    /// `None` if it comes to nothing.
    pub fn rigged(&self) -> Option<Rigged> {
        let Self { body, members, shapes, .. } = self;
        let own = members
            .iter()
            .zip(shapes)
            .map(|(member, shape)| (!body.tree.candidates[member.candidates[0]].is_end).then_some(shape));
        let cell = solid::CELLS[usize::from(self.silhouette.is_some())];
        let flesh = Flesh::of_all(&own.collect::<Vec<_>>(), cell);
        let of_sort = |is_core: bool| -> Vec<&Flesh> {
            members
                .iter()
                .zip(&flesh)
                .filter(|(member, _)| member.is_core() == is_core)
                .filter_map(|own| own.1.as_ref())
                .collect()
        };
        let surface = solid::skin(
            &of_sort(true),
            &of_sort(false),
            &Face::new(body, members, shapes).eyes,
            self.silhouette.as_ref(),
            cell,
        )?;
        let owners: Vec<usize> = surface.positions.iter().map(|&position| weights::owner(&flesh, position)).collect();
        let shows_lines = |(position, &owner): (&Vec3, &usize)| {
            body.reading.form.view == View::Side
                || !members[owner].is_core()
                || position.z > shapes[owner].lift.at(position.xy())
        };
        let bones = Bones::new(body, members, shapes);
        Some(Rigged {
            shows_lines: surface.positions.iter().zip(&owners).map(shows_lines).collect(),
            weights: weights::weights(&surface, &owners, &bones),
            surface: surface.mapped(|position| self.to_plane(position)),
            skeleton: bones.into_skeleton().mapped(|position| self.to_plane(position), self.grid.pixel),
        })
    }
}
