//! Finds each chart a place on one texture.

use std::sync::Arc;

use crate::Picture;

/// Stands the charts on shelves, the tallest first. Gives their corners and the size of the whole.
pub(crate) fn pack(charts: &[Arc<Picture>]) -> (Vec<[usize; 2]>, [usize; 2]) {
    let area: usize = charts.iter().map(|chart| chart.pixels().len()).sum();
    let width = charts.iter().map(|chart| chart.width()).fold(area.isqrt() * 3 / 4, usize::max).next_power_of_two();
    let mut order: Vec<usize> = (0..charts.len()).collect();
    order.sort_by_key(|&chart| std::cmp::Reverse(charts[chart].height()));
    let (mut corners, mut at, mut bottom) = (vec![[0; 2]; charts.len()], [0, 0], 0);
    for chart in order {
        if at[0] + charts[chart].width() > width {
            at = [0, bottom];
        }
        corners[chart] = at;
        (at[0], bottom) = (at[0] + charts[chart].width(), bottom.max(at[1] + charts[chart].height()));
    }
    (corners, [width, bottom.next_multiple_of(64)])
}
