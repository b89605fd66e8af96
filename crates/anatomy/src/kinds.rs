//! The kinds of body, which are data.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::measures::{Measure, Measures, SLACK};

static FORMS: LazyLock<Vec<Form>> =
    LazyLock::new(|| Form::parse(include_str!("../../../assets/kinds.json")).expect("the built-in kinds are valid"));
static SOLIDS: LazyLock<Vec<Form>> =
    LazyLock::new(|| Form::parse(include_str!("../../../assets/bodies.json")).expect("the built-in bodies are valid"));

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Leg,
    Arm,
    Wing,
    Head,
    Tail,
    /// Anything floppy: an ear, an antenna, a crest.
    Ear,
    /// Moves only with what it is on: a horn, a spike, a toe.
    Stiff,
}

/// The name of a kind of body, such as `four_legs`. It is always one of [`Kind::all`].
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Kind(String);

impl Kind {
    pub fn all() -> Vec<Self> {
        let mut kinds: Vec<Self> = Form::all().iter().map(Form::kind).collect();
        kinds.dedup();
        kinds
    }

    pub fn name(&self) -> &str {
        &self.0
    }
}

impl TryFrom<String> for Kind {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        name.parse()
    }
}

impl std::str::FromStr for Kind {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::all().into_iter().find(|kind| kind.0 == name).ok_or_else(|| {
            let known: Vec<String> = Self::all().into_iter().map(|kind| kind.0).collect();
            format!("there is no body kind {name:?}; the kinds are {}", known.join(", "))
        })
    }
}

/// From where a form is usually drawn. A solid that is seen from the front has an upright spine.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum View {
    Side,
    Front,
}

/// Where in a solid a limb has its first joint.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Socket {
    /// Where it comes out of the body.
    #[default]
    Skin,
    /// Within the trunk, above the limb.
    Hip,
    /// Within the trunk, in line with the limb.
    Shoulder,
}

/// One way in which a kind of body appears. A bug may be an ant, a spider or a butterfly.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Form {
    pub name: String,
    pub(crate) kind: String,
    pub view: View,
    /// What it costs before anything is measured: more for a rarer form.
    #[serde(default)]
    pub(crate) cost: f64,
    /// Whether it stands for anything that is no creature.
    #[serde(default)]
    pub is_shapeless: bool,
    /// For a solid with no legs to show them: where its chest and hips are, as shares of the way from nose to tail.
    #[serde(default)]
    pub trunk: Option<[f64; 2]>,
    /// The trunk is the first.
    pub slots: Vec<Slot>,
}

/// A place in a body that candidates can fill.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Slot {
    /// What its bones are called: Leg, Antenna, Fin.
    pub name: String,
    /// `None` for the trunk, and for a marking on the skin.
    pub role: Option<Role>,
    /// The names of its bones from the base outwards, where they are not just numbered.
    pub joints: Vec<String>,
    /// In a solid: the usual places of the joints between those bones, as shares of the limb's length.
    pub shares: Vec<f64>,
    /// In a solid: the most bones that it has, where they are just numbered.
    pub bones: usize,
    pub socket: Socket,
    /// In a solid: whether it is only more of what it is attached to, as a finger is of an arm.
    pub carries_on: bool,
    /// How many the whole body has, if they come in pairs. Drawn ones are doubled to make that up.
    pub paired: usize,
    /// Its depth, as a share of its width in a drawing. Without it, it is round.
    pub depth: Option<f64>,
    /// How far it leans out of a drawing's plane, for each unit of its length.
    pub splay: f64,
    /// Whether it is only paint.
    pub is_marking: bool,
    /// The slots that it may be attached to, by name, with what each costs.
    pub(crate) on: BTreeMap<String, f64>,
    /// The cost of each candidate in it.
    pub(crate) cost: f64,
    /// What the first, the second and so on cost by being absent.
    pub(crate) missing: Vec<f64>,
    /// Beyond this many, each costs `surplus` more.
    pub(crate) most: Option<usize>,
    pub(crate) surplus: f64,
    /// The cost of a piece that only carries a limb on, as a foot does. Without it, none may.
    pub(crate) continued: Option<f64>,
    /// The least and the greatest usual value, and perhaps a weight.
    usual: BTreeMap<Measure, Vec<f64>>,
}

impl Slot {
    /// Nothing within the usual ranges. Beyond them it grows ever more slowly, so that no one
    /// measure can overrule all the others.
    pub(crate) fn mismatch(&self, measures: &Measures) -> f64 {
        let cost = |(&measure, usual): (&Measure, &Vec<f64>)| {
            let value = measures[measure as usize];
            let excess = (usual[0] - value).max(value - usual[1]).max(0.0) / SLACK[measure as usize];
            if excess > 0.0 { usual.get(2).unwrap_or(&1.0) * excess.mul_add(excess, 1.0).ln() } else { 0.0 }
        };
        self.cost + self.usual.iter().map(cost).sum::<f64>()
    }
}

impl Form {
    /// The built-in forms of solids, whose skeletons can be fitted.
    pub fn solids() -> &'static [Self] {
        &SOLIDS
    }

    /// The built-in forms of drawings and of skeletons.
    pub fn all() -> &'static [Self] {
        &FORMS
    }

    pub fn kind(&self) -> Kind {
        Kind(self.kind.clone())
    }

    /// Whether it stands on legs that start within its trunk.
    pub fn has_hips(&self) -> bool {
        self.slots.iter().any(|slot| slot.socket == Socket::Hip)
    }

    /// Reads a file like `assets/kinds.json`. A slot is the name of one in the file's `slots`, or an
    /// object that is `like` one of those, and says only what differs.
    pub fn parse(text: &str) -> Result<Vec<Self>, String> {
        let mut file: Value = serde_json::from_str(text).map_err(|error| error.to_string())?;
        let (shared, mut forms) = (file["slots"].take(), file["forms"].take());
        for slot in forms.as_array_mut().into_iter().flatten().filter_map(|form| form["slots"].as_array_mut()).flatten()
        {
            *slot = spelt_out(slot, &shared, MOST_LIKES)?;
        }
        let forms: Vec<Self> = serde_json::from_value(forms).map_err(|error| error.to_string())?;
        let is_sound = |form: &Self| {
            (1..=MOST_SLOTS).contains(&form.slots.len())
                && form.slots.iter().flat_map(|slot| slot.usual.values()).all(|usual| (2..=3).contains(&usual.len()))
        };
        match forms.iter().find(|form| !is_sound(form)) {
            Some(form) => Err(format!("the form {:?} has no slots, too many, or a range without two ends", form.name)),
            None => Ok(forms),
        }
    }
}

pub(crate) const MOST_SLOTS: usize = 16;
/// Bounds a chain of slots that are like each other.
const MOST_LIKES: usize = 8;

fn spelt_out(slot: &Value, shared: &Value, likes: usize) -> Result<Value, String> {
    let Some(like) = slot.as_str().or(slot["like"].as_str()) else { return Ok(slot.clone()) };
    let base = shared.get(like).filter(|_| likes > 0).ok_or_else(|| format!("there is no slot {like:?}"))?;
    let mut whole = spelt_out(base, shared, likes - 1)?;
    for (key, value) in slot.as_object().into_iter().flatten().filter(|(key, _)| *key != "like") {
        match (whole[key].as_object_mut(), value.as_object()) {
            (Some(own), Some(changes)) => own.extend(changes.clone()),
            _ => whole[key] = value.clone(),
        }
    }
    Ok(whole)
}
