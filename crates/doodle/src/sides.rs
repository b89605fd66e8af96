//! Deals a drawing's limbs of one sort to the two sides of its plane, and doubles those that lack a twin.

/// Where one limb goes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Dealt {
    /// The index of the drawn limb that it is, or that it doubles.
    pub drawn: usize,
    pub is_added: bool,
    /// From 1, towards the viewer, to -1.
    pub lean: f64,
    /// The index of its twin among the dealt limbs.
    pub twin: Option<usize>,
}

/// A drawn limb, as far as dealing goes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Drawn {
    /// Its place in the row. The list is in this order.
    pub place: f64,
    /// Of two neighbours, the lower number is the nearer.
    pub rank: usize,
    pub may_double: bool,
}

/// The first of each of `count` pairs of neighbours, which together are as close as can be.
fn closest_pairs(drawn: &[Drawn], count: usize) -> Vec<usize> {
    // The best way to make each number of pairs from the first so many limbs.
    let mut best = vec![vec![(f64::INFINITY, Vec::new()); count + 1]; drawn.len() + 1];
    best.iter_mut().for_each(|row| row[0].0 = 0.0);
    for (taken, pairs) in (2..=drawn.len()).flat_map(|taken| (1..=count).map(move |pairs| (taken, pairs))) {
        let (gaps, firsts) = &best[taken - 2][pairs - 1];
        let paired = (gaps + drawn[taken - 1].place - drawn[taken - 2].place, [&firsts[..], &[taken - 2]].concat());
        best[taken][pairs] = if paired.0 < best[taken - 1][pairs].0 { paired } else { best[taken - 1][pairs].clone() };
    }
    std::mem::take(&mut best[drawn.len()][count].1)
}

/// For a body seen from the side, which has `whole` such limbs: close neighbours are the near and the
/// far one of a pair, and each of the others is doubled.
pub(crate) fn to_flanks(drawn: &[Drawn], whole: usize) -> Vec<Dealt> {
    let doubled = drawn.len().min(whole.saturating_sub(drawn.len()));
    let (firsts, mut dealt) = (closest_pairs(drawn, (drawn.len() - doubled) / 2), Vec::new());
    for (index, own) in drawn.iter().enumerate().filter(|(index, _)| !firsts.iter().any(|first| first + 1 == *index)) {
        let (at, near) = (dealt.len(), Dealt { drawn: index, is_added: false, lean: 1.0, twin: Some(dealt.len() + 1) });
        if firsts.contains(&index) {
            let lean = if own.rank <= drawn[index + 1].rank { 1.0 } else { -1.0 };
            dealt.extend([Dealt { lean, ..near }, Dealt { drawn: index + 1, lean: -lean, twin: Some(at), ..near }]);
        } else if doubled > 0 && own.may_double {
            dealt.extend([near, Dealt { is_added: true, lean: -1.0, twin: Some(at), ..near }]);
        } else {
            dealt.push(Dealt { lean: 0.0, twin: None, ..near });
        }
    }
    dealt
}

/// For a body seen from the front, with limbs in order from one side round to the other: each is the
/// twin of the one opposite, and the pairs fan out before and behind the plane. The innermost are
/// doubled, to make up `whole`.
pub(crate) fn fanned(drawn: &[Drawn], whole: usize) -> Vec<Dealt> {
    let (count, rows) = (drawn.len(), drawn.len().div_ceil(2));
    let mut leans: Vec<f64> = (0..rows).map(|row| (2 * row + 1) as f64 - rows as f64).collect();
    leans.iter_mut().for_each(|lean| *lean /= (rows.max(2) - 1) as f64);
    leans.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    let (mut wanted, mut dealt) = (whole.saturating_sub(count), Vec::<Dealt>::new());
    for row in (0..rows).rev() {
        let mut pair = vec![row, count - 1 - row];
        pair.dedup();
        let copies: Vec<usize> = pair.iter().copied().take(wanted).collect();
        wanted -= copies.len();
        let lean = if copies.is_empty() { leans[row] } else { 1.0 - 0.4 * (row % 2) as f64 };
        let copies: Vec<usize> = copies.into_iter().filter(|&own| drawn[own].may_double).collect();
        for (limbs, is_added, lean) in [(pair, false, lean), (copies, true, -lean)] {
            let twin = |place: usize| (limbs.len() == 2).then_some(dealt.len() + 1 - place);
            let limbs: Vec<Dealt> = limbs
                .iter()
                .enumerate()
                .map(|(place, &drawn)| Dealt { drawn, is_added, lean, twin: twin(place) })
                .collect();
            dealt.extend(limbs);
        }
    }
    dealt
}
