//! What riggers call their joints: Mixamo, Unreal, Rigify, VRM, CMU, Poser, 3ds Max and our own.

use crate::Role;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Word {
    /// An IK target, a twist bone or a place for a prop.
    Helper,
    Trunk,
    Neck,
    Skull,
    /// Between the trunk and a limb, if it is to one side. Some rigs use these names for the limb's first joint.
    Socket(Role),
    /// A limb's first joint, its elbow or knee, its wrist or ankle, or any of them.
    Upper(Role),
    Middle(Role),
    End(Role),
    Any(Role),
    /// By its number, from the thumb.
    Finger(usize),
}

/// The first that is in a name counts.
const WORDS: &[(Word, &[&str])] = &[
    (
        Word::Helper,
        &["ik", "pole", "target", "ctrl", "control", "mch", "roll", "twist", "slot", "handslot", "weapon", "prop"],
    ),
    (
        Word::Any(Role::Stiff),
        &["extra", "horn", "jaw", "mouth", "eye", "teeth", "tongue", "hair", "skirt", "cape", "breast"],
    ),
    (Word::Any(Role::Wing), &["wing", "fin", "feather"]),
    (Word::Any(Role::Tail), &["tail"]),
    (Word::Any(Role::Ear), &["ear", "antenna"]),
    (Word::Finger(0), &["thumb"]),
    (Word::Finger(1), &["index"]),
    (Word::Finger(3), &["ring"]),
    (Word::Finger(4), &["pinky", "little"]),
    (Word::Socket(Role::Arm), &["clavicle", "collar", "scapula", "shoulder", "shldr"]),
    (Word::Socket(Role::Leg), &["hip", "hipjoint", "pelvis", "buttock", "anchor"]),
    (Word::Middle(Role::Arm), &["forearm", "lowerarm", "lowarm", "armlower", "elbow", "radius"]),
    (Word::Middle(Role::Leg), &["lowerleg", "lowleg", "leglower", "knee", "calf", "shin", "tibia"]),
    (Word::End(Role::Leg), &["foot", "ankle", "paw", "hoof", "toe", "ball"]),
    (Word::Upper(Role::Leg), &["leg", "upperleg", "upleg", "thigh", "femur", "tentacle"]),
    (Word::Finger(2), &["handmiddle", "middle", "mid"]),
    (Word::End(Role::Arm), &["hand", "wrist", "palm", "fist", "finger"]),
    (Word::Upper(Role::Arm), &["arm", "upperarm", "uparm", "humerus", "claw"]),
    (Word::Skull, &["head", "skull"]),
    (Word::Neck, &["neck", "lowerneck", "upperneck"]),
    (
        Word::Trunk,
        &["spine", "chest", "torso", "thorax", "abdomen", "body", "back", "lowerback", "upperback", "root", "waist"],
    ),
];

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Name {
    pub word: Option<Word>,
    /// 1 on the left, and -1 on the right.
    pub side: Option<f64>,
}

/// In lower case, split at anything but a letter and wherever a capital starts a word.
fn tokens(name: &str) -> Vec<String> {
    let (letters, mut spaced) = (name.chars().collect::<Vec<_>>(), String::new());
    for (at, letter) in letters.iter().enumerate() {
        let is_lower = |at: Option<usize>| at.and_then(|at| letters.get(at)).is_some_and(|own| own.is_lowercase());
        spaced
            .extend((letter.is_uppercase() && (is_lower(at.checked_sub(1)) || is_lower(Some(at + 1)))).then_some(' '));
        spaced.push(if letter.is_alphabetic() { letter.to_ascii_lowercase() } else { ' ' });
    }
    spaced.split_whitespace().map(Into::into).collect()
}

/// Without the name of its rig or its armature.
pub(super) fn bare(name: &str) -> &str {
    name.rsplit([':', '|']).next().unwrap_or_default()
}

impl Name {
    pub fn read(name: &str) -> Self {
        let is = |token: &str, word: &str| token == word || token.strip_suffix('s') == Some(word);
        let is_known = |token: &str| WORDS.iter().flat_map(|own| own.1).any(|word| is(token, word));
        let mut tokens = tokens(bare(name));
        // A side may be glued on: lfemur, leftarm.
        for token in tokens.clone().iter().filter(|token| !is_known(token) && *token != "rear") {
            let split = |side: &&str| {
                token.strip_prefix(side).filter(|rest| is_known(rest)).map(|rest| [*side, rest].map(String::from))
            };
            tokens.extend(["left", "right", "l", "r"].iter().find_map(split).into_iter().flatten());
        }
        let pairs: Vec<String> = tokens.array_windows().map(|[a, b]| format!("{a}{b}")).collect();
        let has = |words: &[&str]| tokens.iter().chain(&pairs).any(|token| words.iter().any(|word| is(token, word)));
        Self {
            word: WORDS.iter().find(|own| has(own.1)).map(|own| own.0),
            side: [(["l", "left"], 1.0), (["r", "right"], -1.0)].iter().find(|own| has(&own.0)).map(|own| own.1),
        }
    }

    pub fn role(self) -> Option<Role> {
        match self.word? {
            Word::Upper(role) | Word::Middle(role) | Word::End(role) | Word::Any(role) => Some(role),
            Word::Neck | Word::Skull => Some(Role::Head),
            Word::Helper | Word::Trunk | Word::Socket(_) | Word::Finger(_) => None,
        }
    }
}

/// Whether a clip's name says that a game plays it once, and not round and round.
pub fn plays_once(clip: &str) -> bool {
    const ONCE: [&str; 9] = ["attack", "hit", "die", "death", "dying", "punch", "kick", "bite", "hurt"];
    let tokens = tokens(bare(clip));
    tokens.iter().any(|token| ONCE.contains(&token.as_str()))
        && !tokens.iter().any(|token| token == "loop" || token == "idle")
}
