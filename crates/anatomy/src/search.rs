//! Finds the cheapest assignment of candidates to slots.
//!
//! Costs that concern one candidate and its parent are solved exactly, from the tips inwards. That
//! solution then guides a beam search, which adds what depends on counts: empty slots and surplus.

use std::array::from_fn;

use rayon::prelude::*;

use crate::kinds::MOST_SLOTS;
use crate::measures::{Measure, Measures, measure};
use crate::{Candidate, Form, Frame, Role};

/// No hypothesis may have more.
pub const MOST_CANDIDATES: usize = 96;
const BEAM: usize = 16;
/// The beam looks ahead to filling this many places in a slot.
const MOST_MISSING: usize = 8;
/// An assignment that looks this much worse than the best so far is dropped.
const HOPELESS: f64 = 8.0;
/// A piece that carries a limb on costs its slot's `continued` for each of these shares of the body's size.
const CONTINUED_REACH: f64 = 0.15;
/// The cost of going against a role that the user has given, and of an attachment that a slot does not list.
const DEFIANT: f64 = 4.0;
const FORBIDDEN: f64 = 100.0;

/// One choice of trunk and frame, with the forms to try in it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Hypothesis<'a, 'f> {
    pub candidates: &'a [Candidate],
    pub frame: Frame,
    pub forms: Vec<&'f Form>,
    /// What the input itself has against this choice.
    pub cost: f64,
    /// Added to the cost of everything that is missing. A drawing leaves much out, and a solid nothing.
    pub absence: f64,
}

impl<'a, 'f> Hypothesis<'a, 'f> {
    pub fn new(candidates: &'a [Candidate], frame: Frame, forms: Vec<&'f Form>, cost: f64) -> Self {
        Self { candidates, frame, forms, cost, absence: 0.0 }
    }
}

#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Reading<'f> {
    /// The index of the hypothesis that it comes from.
    pub hypothesis: usize,
    pub form: &'f Form,
    pub frame: Frame,
    /// For each candidate, the index of its slot.
    pub slots: Vec<usize>,
    /// For each candidate, whether it only carries on its parent's limb.
    pub continues: Vec<bool>,
    pub cost: f64,
    /// How much more the best reading of another kind costs, if any was tried.
    pub margin: Option<f64>,
}

/// The cheapest reading of all. `None` if there is nothing to try.
pub fn read<'f>(hypotheses: &[Hypothesis<'_, 'f>]) -> Option<Reading<'f>> {
    let is_tried = |own: &Hypothesis| !own.forms.is_empty() && (1..=MOST_CANDIDATES).contains(&own.candidates.len());
    let mut tries: Vec<(f64, usize, &'f Form, Costs)> = (hypotheses.par_iter().enumerate())
        .filter(|(_, own)| is_tried(own))
        .flat_map_iter(|(index, own)| {
            let measures = measure(own.candidates, own.frame);
            own.forms.iter().map(move |&form| {
                let costs = Costs::new(form, own.candidates, &measures);
                (costs.filling[0][0] + form.cost + own.cost, index, form, costs)
            })
        })
        .collect();
    // No reading costs less than it does before counts are considered, so most need no search.
    tries.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut readings: Vec<Reading> = Vec::new();
    let rival = |readings: &[Reading]| {
        readings.iter().find(|other| other.form.kind != readings[0].form.kind).map(|rival| rival.cost)
    };
    for (least, index, form, costs) in tries {
        if rival(&readings).is_some_and(|rival| rival <= least) {
            break;
        }
        let (best, own) = (costs.search(hypotheses[index].absence), &hypotheses[index]);
        let (choices, cost) = (&best.choices[..own.candidates.len()], best.cost + form.cost + own.cost);
        let reading = Reading {
            hypothesis: index,
            form,
            frame: own.frame,
            slots: choices.iter().map(|choice| usize::from(choice.slot)).collect(),
            continues: choices.iter().map(|choice| choice.continues).collect(),
            cost,
            margin: None,
        };
        readings.insert(readings.partition_point(|other| other.cost <= cost), reading);
    }
    let best = readings.first()?;
    Some(Reading {
        margin: rival(&readings).map(|rival| rival - best.cost).filter(|margin| margin.is_finite()),
        ..best.clone()
    })
}

#[derive(Clone, Copy, Default)]
struct Choice {
    slot: u8,
    continues: bool,
}

/// An assignment of the candidates so far.
#[derive(Clone)]
struct Partial {
    choices: [Choice; MOST_CANDIDATES],
    /// Each only as far as it matters.
    counts: [u8; MOST_SLOTS],
    /// With the least that the other candidates can cost.
    cost: f64,
}

struct Costs<'a> {
    form: &'a Form,
    candidates: &'a [Candidate],
    /// Of each slot on each other.
    attached: Vec<[f64; MOST_SLOTS]>,
    /// For each candidate and slot: of filling it, and of carrying it on. Both include the least that
    /// all beyond the candidate can then cost.
    filling: Vec<[f64; MOST_SLOTS]>,
    continuing: Vec<[f64; MOST_SLOTS]>,
}

impl<'a> Costs<'a> {
    fn new(form: &'a Form, candidates: &'a [Candidate], measures: &[Measures]) -> Self {
        let by_slot = |cost: &dyn Fn(&crate::Slot) -> f64| -> [f64; MOST_SLOTS] {
            from_fn(|slot| form.slots.get(slot).map_or(f64::INFINITY, cost))
        };
        let defiance = |own: &Candidate, role: Option<Role>| {
            if own.given.is_some_and(|given| Some(given) != role) { DEFIANT } else { 0.0 }
        };
        let pairs = || candidates.iter().zip(measures);
        // A piece carries a limb on most readily if it is short, small, and about as thick.
        let carried_on = |cost: f64, own: &Candidate, values: &Measures| {
            let [reach, bulk, face] =
                [Measure::Reach, Measure::Bulk, Measure::Face].map(|measure| values[measure as usize].max(0.0));
            let (reach, swelling) = (reach / CONTINUED_REACH, (own.radius() / candidates[own.parent].radius()).log2());
            let unlike = 0.5 * reach * (-swelling - 1.3).clamp(0.0, 1.5) + bulk * (bulk + swelling.max(0.0));
            cost * (0.3 + reach + 2.0 * bulk) + unlike + face * face / 2.0
        };
        let mut costs = Self {
            form,
            candidates,
            attached: (form.slots.iter())
                .map(|slot| by_slot(&|parent| slot.on.get(&parent.name).copied().unwrap_or(FORBIDDEN)))
                .collect(),
            filling: pairs()
                .map(|(own, values)| by_slot(&|slot| slot.mismatch(values) + defiance(own, slot.role)))
                .collect(),
            continuing: pairs()
                .map(|(own, values)| {
                    by_slot(&|slot| {
                        slot.continued.map_or(f64::INFINITY, |cost| carried_on(cost, own, values))
                            + defiance(own, slot.role)
                    })
                })
                .collect(),
        };
        for index in (1..candidates.len()).rev() {
            for slot in 0..form.slots.len() {
                let least = costs.least(index, slot);
                costs.filling[candidates[index].parent][slot] += least;
                costs.continuing[candidates[index].parent][slot] += least;
            }
        }
        costs
    }

    /// What a candidate may be while its parent is in the slot `above`.
    fn options(&self, index: usize, above: usize) -> impl Iterator<Item = (Choice, f64)> {
        let own = (1..self.form.slots.len()).map(move |slot| {
            (Choice { slot: slot as u8, continues: false }, self.attached[slot][above] + self.filling[index][slot])
        });
        own.chain([(Choice { slot: above as u8, continues: true }, self.continuing[index][above])])
    }

    fn least(&self, index: usize, above: usize) -> f64 {
        self.options(index, above).map(|option| option.1).fold(f64::INFINITY, f64::min)
    }

    /// For each candidate and slot, the least that it adds to the whole reading to have it there.
    fn regrets(&self) -> Vec<[f64; MOST_SLOTS]> {
        let mut regrets = vec![[f64::INFINITY; MOST_SLOTS]; self.candidates.len()];
        regrets[0][0] = 0.0;
        for index in 1..regrets.len() {
            for (above, before) in regrets[self.candidates[index].parent].into_iter().enumerate() {
                if before < FORBIDDEN {
                    let least = self.least(index, above);
                    for (choice, cost) in self.options(index, above) {
                        let own = &mut regrets[index][usize::from(choice.slot)];
                        *own = own.min(before + cost - least);
                    }
                }
            }
        }
        regrets
    }

    /// For each candidate, and each slot that costs by being empty: what the later candidates may yet
    /// save by filling that up, from each count. Without this, the beam would give every empty slot to
    /// the first candidate that came.
    fn savings(&self, absence: f64) -> Vec<Vec<(usize, [f64; MOST_MISSING])>> {
        let (regrets, mut savings) = (self.regrets(), vec![Vec::new(); self.candidates.len()]);
        for (index, slot) in self.form.slots.iter().enumerate().filter(|own| !own.1.missing.is_empty()) {
            let mut least: Vec<f64> = Vec::new();
            for (regrets, savings) in regrets.iter().zip(&mut savings).rev() {
                let saved = |(missing, regret): (&f64, &f64)| (missing + absence - regret).max(0.0);
                savings.push((index, from_fn(|count| slot.missing.iter().skip(count).zip(&least).map(saved).sum())));
                least.insert(least.partition_point(|&own| own <= regrets[index]), regrets[index]);
                least.truncate(slot.missing.len());
            }
        }
        savings
    }

    fn search(&self, absence: f64) -> Partial {
        let (slots, savings) = (&self.form.slots, self.savings(absence));
        let cost = self.filling[0][0]
            + slots.iter().flat_map(|slot| &slot.missing).map(|missing| missing + absence).sum::<f64>();
        let mut beam = vec![Partial { choices: [Choice::default(); MOST_CANDIDATES], counts: [0; MOST_SLOTS], cost }];
        let mut last_children = [0; MOST_CANDIDATES];
        self.candidates.iter().enumerate().for_each(|(index, own)| last_children[own.parent] = index);
        for (index, savings) in savings.iter().enumerate().skip(1) {
            let mut steps: Vec<(f64, f64, usize, Choice)> = Vec::new();
            for (from, partial) in beam.iter().enumerate() {
                let above = usize::from(partial.choices[self.candidates[index].parent].slot);
                let least = self.least(index, above);
                for (choice, cost) in self.options(index, above).filter(|option| option.1 < least + 2.0 * FORBIDDEN) {
                    let (slot, count) =
                        (&slots[usize::from(choice.slot)], usize::from(partial.counts[usize::from(choice.slot)]));
                    let surplus = if slot.most.is_some_and(|most| count >= most) { slot.surplus } else { 0.0 };
                    let by_count = if choice.continues {
                        0.0
                    } else {
                        surplus - slot.missing.get(count).map_or(0.0, |missing| missing + absence)
                    };
                    let saved = |(slot, by_count): &(usize, [f64; MOST_MISSING])| {
                        let is_filled = *slot == usize::from(choice.slot) && !choice.continues;
                        by_count.get(usize::from(partial.counts[*slot]) + usize::from(is_filled)).copied()
                    };
                    let cost = partial.cost + cost - least + by_count;
                    steps.push((cost - savings.iter().filter_map(saved).sum::<f64>(), cost, from, choice));
                }
            }
            let best = steps.iter().map(|step| step.0).fold(f64::INFINITY, f64::min);
            steps.retain(|step| step.0 <= best + HOPELESS);
            steps.sort_by(|a, b| a.0.total_cmp(&b.0));
            let next = |&(_, cost, from, choice): &(f64, f64, usize, Choice)| {
                let mut partial = Partial { cost, ..beam[from].clone() };
                partial.choices[index] = choice;
                let (slot, count) = (&slots[usize::from(choice.slot)], &mut partial.counts[usize::from(choice.slot)]);
                *count +=
                    u8::from(!choice.continues && usize::from(*count) < slot.missing.len().max(slot.most.unwrap_or(0)));
                partial
            };
            if steps.is_empty() {
                return Partial { cost: f64::INFINITY, ..beam.swap_remove(0) };
            }
            // Of those that have the same future, only the cheapest is worth a place.
            let open: Vec<usize> = (1..=index).filter(|&own| last_children[own] > index).collect();
            let mut kept: Vec<Partial> = Vec::with_capacity(BEAM);
            for partial in steps.iter().map(next) {
                let is_alike = |other: &Partial| {
                    other.counts == partial.counts
                        && open.iter().all(|&own| other.choices[own].slot == partial.choices[own].slot)
                };
                if !kept.iter().any(is_alike) {
                    kept.push(partial);
                }
                if kept.len() == BEAM {
                    break;
                }
            }
            beam = kept;
        }
        beam.swap_remove(0)
    }
}
