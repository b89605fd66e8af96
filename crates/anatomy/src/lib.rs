//! Finds what kind of body a shape is, and what each piece of it is for.
//!
//! Any input is first cut into a tree of [`Candidate`]s, which carry measurements and no verdicts.
//! A [`Form`] is one way in which a [`Kind`] of body appears: the [`Slot`]s that it has, and what is
//! usual of each. The forms are data, in `assets/kinds.json` and `assets/bodies.json`. [`read`] assigns
//! the candidates to each form's slots, and gives the cheapest [`Reading`].

mod candidate;
mod kinds;
mod measures;
mod search;

pub use crate::candidate::{Ball, Candidate, Frame};
pub use crate::kinds::{Form, Kind, Role, Slot, Socket, View};
pub use crate::search::{Hypothesis, MOST_CANDIDATES, Reading, read};
