//! Names for bones and joints that last through edits, as their indices do not.

use serde::{Deserialize, Serialize};

/// Names a bone within its skeleton, for as long as the bone exists. Never reused.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct BoneId(pub u32);

/// Every joint but the root is the tail of exactly one bone.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum JointId {
    Root,
    TailOf(BoneId),
}
