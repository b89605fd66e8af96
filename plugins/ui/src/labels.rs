//! Finds room for labels, so that none covers another.

use bevy_egui::egui::{Rect, vec2};

/// Labels stay this many points apart, and move in steps of the number that follows.
const GAP: f32 = 2.0;
const STEP: f32 = 7.0;
const DIRECTIONS: u16 = 12;

/// Moves each box to the nearest place that is clear of those before it.
pub(crate) fn spread(wanted: &[Rect]) -> Vec<Rect> {
    let mut placed: Vec<Rect> = Vec::new();
    for rect in wanted {
        let on_ring = |ring: u16| {
            let turns = (0..DIRECTIONS).map(|turn| std::f32::consts::TAU * f32::from(turn) / f32::from(DIRECTIONS));
            turns.map(move |angle| rect.translate(vec2(angle.sin(), angle.cos()) * STEP * f32::from(ring)))
        };
        let is_clear = |place: &Rect| placed.iter().all(|other| !other.expand(GAP).intersects(*place));
        placed.push((0..u16::MAX).flat_map(on_ring).find(is_clear).unwrap_or(*rect));
    }
    placed
}

#[cfg(test)]
mod tests {
    use bevy_egui::egui::pos2;

    use super::*;

    #[test]
    fn labels_at_one_place_are_all_clear_of_each_other_and_a_lone_one_stays() {
        let at = |x: f32| Rect::from_center_size(pos2(x, 0.0), vec2(44.0, 20.0));
        let placed = spread(&[vec![at(0.0); 30], vec![at(900.0)]].concat());
        assert!(
            placed.iter().enumerate().all(|(index, own)| placed[..index].iter().all(|other| !other.intersects(*own)))
        );
        assert_eq!((placed[0], placed[30]), (at(0.0), at(900.0)));
        assert!(placed[..30].iter().all(|own| own.center().distance(pos2(0.0, 0.0)) < 200.0));
    }
}
