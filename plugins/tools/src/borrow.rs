//! Drags tags, and makes and deletes correspondences, for a rig that comes from a library.

use std::sync::{Arc, Mutex, PoisonError};

use doodlebone_creature::{Edit, Part, Tag, Transfer};
use doodlebone_geometry::{Rigid, Vec2, Vec3, moved, polyline};
use doodlebone_parts::Request;
use doodlebone_rig::Skeleton;
use doodlebone_stage::StageEvent;
use doodlebone_transfer::{Cylinder, TagSet, Tags};

use crate::scene::DRAG_START;
use crate::{BorrowMode, Effects, Machine, Mark, Overlay, Scene};

const TAG_REACH: f64 = 16.0;
const MOST_DOTS: usize = 2500;

#[derive(Default)]
pub(crate) struct Borrow {
    /// The pixels of the drag, and the tag that it holds.
    drag: Option<(Vec<Vec2>, Option<usize>)>,
    /// Guessing is too slow to do on every frame.
    guessed: Mutex<Option<(Arc<Skeleton>, Tags)>>,
}

/// Takes the place at rest that is near a point to where it is posed.
fn carrier(part: &Part, rest: Vec3) -> Rigid {
    part.skeleton.nearest_bone(rest).map_or(part.pose.root, |bone| part.pose.transforms(&part.skeleton)[bone])
}

fn on_screen(part: &Part, rest: Vec3, scene: &Scene) -> Vec2 {
    scene.view.to_screen(moved(&carrier(part, rest), rest))
}

/// The place at rest of the skin under a pixel.
fn skin_at(part: &Part, pixel: Vec2, scene: &Scene) -> Option<Vec3> {
    scene.picker.hit(scene.view, pixel).filter(|hit| hit.part == part.id).map(|hit| hit.place.position(&part.surface))
}

/// The cylinder round the bone that a drag starts nearest to, out to where it ends.
fn cylinder(part: &Part, pixels: &[Vec2], scene: &Scene) -> Option<Cylinder> {
    let (_, bone) = scene.bone_at(pixels[0]).filter(|found| found.0.id == part.id)?;
    let [from, to] = part.skeleton.segment(bone);
    let radius =
        polyline::distance_to_segment(*pixels.last()?, on_screen(part, from, scene), on_screen(part, to, scene));
    (radius > DRAG_START).then_some(Cylinder { from, to, radius: radius * scene.view.metres_per_pixel })
}

impl Borrow {
    fn tags(&self, part: &Part) -> Tags {
        let mut guessed = self.guessed.lock().unwrap_or_else(PoisonError::into_inner);
        guessed.take_if(|known| !Arc::ptr_eq(&known.0, &part.skeleton));
        let guess = || (part.skeleton.clone(), part.tags().unwrap_or_else(|| part.usual_tags(None)));
        part.graft.as_ref().map_or_else(|| guessed.get_or_insert_with(guess).1.clone(), |graft| graft.tags.clone())
    }

    fn tag_at(&self, part: &Part, pixel: Vec2, scene: &Scene) -> Option<usize> {
        let gaps =
            self.tags(part).places.into_iter().map(|place| (on_screen(part, place, scene) - pixel).norm()).enumerate();
        gaps.filter(|own| own.1 < TAG_REACH).min_by(|a, b| a.1.total_cmp(&b.1)).map(|own| own.0)
    }

    /// Once the rig has been transferred, it is refitted as the tag moves.
    fn move_tag(&self, part: &Part, tag: usize, pixel: Vec2, scene: &Scene) -> Edit {
        let (tags, rig) = (self.tags(part), scene.settings.rig);
        let carrier = carrier(part, tags.places[tag]);
        let level = scene.view.to_world(pixel, moved(&carrier, tags.places[tag]));
        let to = moved(&carrier.inverse(), if rig.snaps { scene.within_limb(part.id, level) } else { level });
        let edit = Tag {
            tags: [(tags.set().tag_names().swap_remove(tag), to)].into(),
            mirror: rig.mirrors,
            centre: rig.snaps,
            ..Tag::new(part.id)
        };
        if is_transferred(part) {
            Transfer { tag: Some(edit), ..Transfer::new(part.id, scene.sources.to_vec()) }.into()
        } else {
            edit.into()
        }
    }
}

fn is_transferred(part: &Part) -> bool {
    part.graft.as_ref().is_some_and(|graft| !graft.used.is_empty())
}

fn correspondences(part: &Part, pixels: &[Vec2], scene: &Scene) -> Option<Transfer> {
    let (again, radius) = (Transfer::new(part.id, scene.sources.to_vec()), scene.settings.brush);
    Some(match scene.settings.borrow {
        BorrowMode::Tags => return None,
        BorrowMode::Sleeve => Transfer { cylinders: vec![cylinder(part, pixels, scene)?], ..again },
        BorrowMode::Link => Transfer {
            links: vec![[skin_at(part, pixels[0], scene)?, skin_at(part, *pixels.last()?, scene)?]],
            ..again
        },
        BorrowMode::Rub => {
            let centres =
                polyline::resample(pixels, radius / 2.0).into_iter().filter_map(|pixel| skin_at(part, pixel, scene));
            Transfer { erase: centres.map(|centre| (centre, radius * scene.view.metres_per_pixel)).collect(), ..again }
        }
    })
}

impl Machine for Borrow {
    fn handle(&mut self, event: StageEvent, scene: &Scene, effects: &mut Effects) {
        let Some(part) = scene.subject() else { return };
        self.drag = match (self.drag.take(), event) {
            (_, StageEvent::Press(at)) => {
                let tag = self.tag_at(part, at, scene).filter(|_| scene.settings.borrow == BorrowMode::Tags);
                effects.settings.piece = tag.map_or(scene.settings.piece, TagSet::piece_of);
                // Any other tap shows a bone's weights, and so also chooses its part.
                if tag.is_none() && scene.settings.borrow == BorrowMode::Tags {
                    effects.choose(scene.bone_at(at));
                }
                Some((vec![at], tag))
            }
            (Some((mut pixels, tag)), StageEvent::Move(to)) => {
                pixels.push(to);
                if let Some(tag) = tag.filter(|_| polyline::length(&pixels) > DRAG_START) {
                    effects.editor.send(Request::Preview(self.move_tag(part, tag, to, scene)));
                }
                Some((pixels, tag))
            }
            (Some((pixels, _)), StageEvent::Release(_) | StageEvent::Cancel) => {
                correspondences(part, &pixels, scene)
                    .filter(|_| event != StageEvent::Cancel)
                    .into_iter()
                    .for_each(|edit| effects.editor.push(edit));
                effects.finish(event);
                None
            }
            (None, _) => None,
        };
    }

    fn show(&self, scene: &Scene) -> Overlay {
        let Some(part) = scene.subject() else { return Overlay { hint: scene.or_empty(""), marks: Vec::new() } };
        let (tags, mode, at) = (self.tags(part), scene.settings.borrow, |rest: Vec3| on_screen(part, rest, scene));
        let bones = scene
            .rigs(|_, _| false, |_, _| false)
            .into_iter()
            .filter(|mark| is_transferred(part) && matches!(mark, Mark::Bone { .. }));
        let mut marks: Vec<Mark> = bones.collect();
        if mode == BorrowMode::Tags {
            let lit = self.drag.as_ref().map_or_else(|| self.tag_at(part, scene.pointer?, scene), |drag| drag.1);
            let sticks = (1..tags.places.len()).filter(|_| !is_transferred(part));
            marks.extend(
                sticks.map(|tag| Mark::Tie(vec![at(tags.places[tags.set().before(tag)]), at(tags.places[tag])])),
            );
            marks.extend(tags.set().tag_names().into_iter().enumerate().map(|(tag, name)| Mark::Tag {
                at: at(tags.places[tag]),
                name: name.replace('_', " "),
                lit: lit == Some(tag),
                is_chosen: is_transferred(part) && TagSet::piece_of(tag) == scene.settings.piece,
            }));
        } else if let Some((graft, shape)) = part.graft.as_ref().zip(scene.picker.shape(part.id)) {
            let (normals, dots) = (
                shape.normals(),
                graft.matched.iter().step_by(graft.matched.len() / MOST_DOTS + 1).map(|&vertex| vertex as usize),
            );
            let seen = dots.filter(|&vertex| {
                normals.get(vertex).is_some_and(|normal| normal.dot(&scene.view.towards_viewer()) > 0.0)
            });
            marks.insert(0, Mark::Dots(seen.map(|vertex| scene.view.to_screen(shape.positions[vertex])).collect()));
            let drawn = self
                .drag
                .as_ref()
                .filter(|_| mode == BorrowMode::Sleeve)
                .and_then(|drag| cylinder(part, &drag.0, scene));
            for own in graft.matching.cylinders.iter().chain(&drawn) {
                let [from, to] = [own.from, own.to].map(at);
                let across = Vec2::new(from.y - to.y, to.x - from.x).try_normalize(0.0).unwrap_or_default()
                    * (own.radius / scene.view.metres_per_pixel);
                marks.push(Mark::Tie(vec![from + across, to + across, to - across, from - across, from + across]));
            }
            marks.extend(graft.matching.links.iter().map(|&[from, to]| Mark::Arrow(at(from), at(to))));
            marks.extend(
                self.drag
                    .as_ref()
                    .filter(|_| mode == BorrowMode::Link)
                    .zip(scene.pointer)
                    .map(|(drag, to)| Mark::Arrow(drag.0[0], to)),
            );
            marks.extend(
                scene
                    .pointer
                    .filter(|_| mode == BorrowMode::Rub)
                    .map(|at| Mark::Ring { at, radius: scene.settings.brush }),
            );
        }
        let hint = match mode {
            BorrowMode::Tags if is_transferred(part) => "Pick another piece from the ribbon, or drag a tag",
            BorrowMode::Tags => "Drag any tag that is off its joint, then press Rig it!",
            BorrowMode::Sleeve => "Drag out from a bone: all the skin in that sleeve copies the borrowed rig",
            BorrowMode::Link => "Drag from a spot to the place that it should move like",
            BorrowMode::Rub => "Rub out the dots where the borrowed weights are wrong",
        };
        Overlay { hint, marks }
    }
}
