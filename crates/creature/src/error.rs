/// Why an edit was not made. The messages are shown to children as they are.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum EditError {
    #[error("there is no part named {name:?}; {}", listing("parts", .known))]
    NoSuchPart { name: String, known: Vec<String> },
    #[error("there is no clip named {name:?}; {}", listing("clips", .known))]
    NoSuchClip { name: String, known: Vec<String> },
    #[error("there is already a clip named {0:?}")]
    ClipNameTaken(String),
    #[error("the clip has no key at {0} seconds")]
    NoSuchKey(f64),
    #[error("that bone is part of the body; pick one on a limb")]
    NotOnLimb,
    #[error("that part is no drawing any more, as its skin or its bones have been edited")]
    NoDrawing,
    #[error("that part is gone")]
    PartGone,
    #[error("there is already a part named {0:?}")]
    NameTaken(String),
    #[error("the part has no bone or joint named {0:?}")]
    NoSuchBone(String),
    #[error("that bone is gone")]
    BoneGone,
    #[error("{field} must be from {least} to {most}, not {value}")]
    OutOfRange { field: &'static str, least: f64, most: f64, value: f64 },
    #[error("{0} must be a direction, not zero")]
    NoDirection(&'static str),
    #[error("the stroke has {count} points, and the limit is {limit}")]
    TooManyPoints { count: usize, limit: usize },
    #[error("{0} works only together with {1}")]
    Needs(&'static str, &'static str),
    #[error("there is nothing to bring to life; draw something first")]
    NothingDrawn,
    #[error("the picture looks blank; no drawing could be found in it")]
    BlankPicture,
    #[error("no figure could be found there; tap inside its body, or draw a loop round it")]
    NoFigure,
    #[error("there is no picture on the stage")]
    NoPicture,
    #[error("nothing of the picture is cut out; brush over the creature first")]
    EmptyCutout,
    #[error("a part cannot be merged into itself")]
    MergeWithItself,
    #[error("the stroke is not on the body; start it there")]
    NotOnBody,
    #[error("that is the part's last bone, and it needs one")]
    LastBone,
    #[error("that is the root; make another joint the root first")]
    RootJoint,
    #[error("two joints cannot be in the same place")]
    JointOnJoint,
    #[error("pick two joints with at least one more between them")]
    TooFewJoints,
    #[error("those joints are in a straight line; bend it a little first")]
    NoBend,
    #[error("up must point away from the bone, not along it")]
    UpAlongBone,
    #[error("a name needs at least one letter")]
    NoName,
    #[error("there is already a bone named {0:?}")]
    BoneNameTaken(String),
    #[error("there are {values} values for {anchors} anchors")]
    ValueCount { values: usize, anchors: usize },
    #[error("that loop has no inside; draw it round a limb, or round a patch of skin")]
    NoInside,
    #[error("that curve needs at least {0} anchors, each in a place of its own")]
    TooFewAnchors(usize),
    #[error("that would be more than {0} anchors")]
    TooManyAnchors(usize),
    #[error("that would change a frozen bone; thaw it first")]
    Frozen,
    #[error("no other bone is free to take that skin; thaw one, or add one")]
    NoOtherBone,
    #[error("that bone holds all the skin or none of it, so there is no edge to follow")]
    NoIsolines,
    #[error("that line is too short; draw it along the skin")]
    StrokeTooShort,
    #[error("there is no anchor there")]
    NoAnchor,
    #[error("that is already the end of the curve")]
    SplitAtEnd,
    #[error("only two neighbours, or two loose ends, can become one anchor")]
    CannotMerge,
    #[error("there is no {kind} named {name:?}; {}", listing("choices", .known))]
    Unknown { kind: &'static str, name: String, known: Vec<String> },
    #[error("it has neither two arms and two legs, nor four legs, that could be made out")]
    NoTags,
    #[error(transparent)]
    Transfer(#[from] doodlebone_transfer::Error),
    #[error("it has no triangles with any area")]
    NoTriangles,
    #[error("it has no skeleton")]
    NoSkeleton,
    #[error(transparent)]
    Shape(#[from] doodlebone_geometry::Error),
    #[error("that would break the part: {0}")]
    WouldBreak(#[from] PartFlaw),
    #[error("there is nothing to match in {file}: {why}")]
    NothingToMatch { file: String, why: &'static str },
    #[error("the part has no mesh {name:?}; {}", listing("meshes", .known))]
    NoSuchMesh { name: String, known: Vec<String> },
    #[error("that is the only mesh that shows, and the part needs one")]
    LastMesh,
    #[error("the part has no morph target named {name:?}; {}", listing("morph targets", .known))]
    NoSuchMorph { name: String, known: Vec<String> },
}

fn listing(things: &str, names: &[String]) -> String {
    const SHOWN: usize = 12;
    match names.len() {
        0 => format!("there are no {things} yet"),
        1..=SHOWN => format!("the {things} are {names:?}"),
        _ => format!("the first {things} are {:?}", &names[..SHOWN]),
    }
}

/// The way in which a part is not valid.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum PartFlaw {
    #[error(transparent)]
    Surface(#[from] doodlebone_geometry::Flaw),
    #[error(transparent)]
    Rig(#[from] doodlebone_rig::Flaw),
    #[error("it is too large, too small, or too far from the middle for its size")]
    OutOfScale,
    #[error("its paint does not fit its surface")]
    Paint,
    #[error("its own vertices or materials do not fit its surface")]
    Look,
    #[error("its curves do not fit its surface or its bones")]
    Splines,
    #[error("its tags do not fit their set")]
    Tags,
    #[error("it shares its id or its name with another part")]
    Repeated,
}

impl PartFlaw {
    pub(crate) fn of_surface(surface: &doodlebone_geometry::Surface) -> Result<(), Self> {
        /// The sizes, in metres, and the distances from the origin, in sizes, at which the `f32` of a GPU
        /// or a model file still tells a part's vertices apart.
        const SIZES: std::ops::Range<f64> = 1e-9..1e9;
        const FARTHEST: f64 = 1e4;
        surface.check_data()?;
        let bounds = surface.bounds();
        let is_in_scale = SIZES.contains(&bounds.size()) && bounds.centre().norm() <= FARTHEST * bounds.size();
        is_in_scale.then_some(()).ok_or(Self::OutOfScale)
    }
}

pub(crate) fn within(field: &'static str, value: f64, range: std::ops::RangeInclusive<f64>) -> Result<f64, EditError> {
    range.contains(&value).then_some(value).ok_or(EditError::OutOfRange {
        field,
        least: *range.start(),
        most: *range.end(),
        value,
    })
}
