//! Biovision's motion capture text: a tree of joints, and then a line of numbers for each frame.

use doodlebone_creature::{FileClip, FileJoint, FileRig};
use doodlebone_geometry::{Rigid, Rotation, Vec3};

use super::scene::{MOST_JOINT_FRAMES, MOST_JOINTS, TOO_MANY_FRAMES, TOO_MANY_JOINTS};
use super::words::{lines, number, on_line, words};
use crate::Cause;
use crate::error::damaged;

/// In seconds.
const FRAME_TIMES: std::ops::RangeInclusive<f64> = 1e-4..=10.0;
const LONGEST: f64 = 3600.0;
/// No offset, place or angle is larger.
const LARGEST: f64 = 1e9;

#[derive(Default)]
struct Joint {
    name: String,
    parent: Option<usize>,
    offset: Option<Vec3>,
    /// Each with its axis, and whether it turns.
    channels: Vec<(usize, bool)>,
}

fn value(word: Option<&str>) -> Result<f64, String> {
    let value = number(word.ok_or("a number is missing")?)?;
    if value.abs() <= LARGEST { Ok(value) } else { Err("a number is too large, or not finite".into()) }
}

fn channel(word: &str) -> Result<(usize, bool), String> {
    const NAMES: [&str; 6] = ["xposition", "yposition", "zposition", "xrotation", "yrotation", "zrotation"];
    let found = NAMES.iter().position(|name| word.eq_ignore_ascii_case(name));
    found.map(|at| (at % 3, at >= 3)).ok_or_else(|| format!("{:?} is no channel", shortened(word)))
}

fn shortened(word: &str) -> String {
    word.chars().take(24).collect()
}

#[derive(Default)]
struct Hierarchy {
    joints: Vec<Joint>,
    /// The joints whose braces are open, and one that waits for its own.
    open: Vec<usize>,
    waiting: Option<usize>,
}

impl Hierarchy {
    /// Braces may be on lines of their own or not, and a name may have spaces.
    fn read_line(&mut self, line: &str) -> Result<(), String> {
        let spaced = line.replace('{', " { ").replace('}', " } ");
        let mut words = words(&spaced).peekable();
        while let Some(word) = words.next() {
            let (keyword, current) = (word.to_ascii_uppercase(), self.open.last().copied());
            match (keyword.as_str(), current, self.waiting.take()) {
                ("{", _, Some(joint)) => self.open.push(joint),
                (_, _, Some(_)) => return Err("a joint's { is missing".into()),
                ("HIERARCHY", None, _) => {}
                ("ROOT", None, _) | ("JOINT" | "END", Some(_), _) => {
                    let name: Vec<&str> = std::iter::from_fn(|| words.next_if(|&word| word != "{")).collect();
                    let end =
                        current.filter(|_| keyword == "END").map(|parent| format!("{}_end", self.joints[parent].name));
                    self.waiting = Some(self.joints.len());
                    self.joints.push(Joint {
                        name: end.unwrap_or(name.join(" ")),
                        parent: current,
                        ..Joint::default()
                    });
                }
                ("OFFSET", Some(joint), _) => {
                    self.joints[joint].offset =
                        Some(Vec3::new(value(words.next())?, value(words.next())?, value(words.next())?))
                }
                ("CHANNELS", Some(joint), _) => {
                    let count =
                        words.next().and_then(|word| word.parse::<u8>().ok()).ok_or("CHANNELS needs a count")?;
                    let next = |_| channel(words.next().ok_or("it has fewer channels than it says")?);
                    self.joints[joint].channels = (0..count).map(next).collect::<Result<_, _>>()?;
                }
                ("}", Some(joint), _) if self.joints[joint].offset.is_none() => {
                    return Err("a joint has no OFFSET".into());
                }
                ("}", Some(_), _) => _ = self.open.pop(),
                _ => return Err(format!("{:?} does not belong here", shortened(word))),
            }
        }
        Ok(())
    }

    /// Each joint in the world. Without values, at rest. A place in a frame stands for the offset.
    fn worlds(&self, values: Option<&[f64]>) -> Vec<Rigid> {
        let (mut values, mut worlds) = (values.into_iter().flatten(), Vec::<Rigid>::with_capacity(self.joints.len()));
        for joint in &self.joints {
            let mut local = Rigid::from(joint.offset.unwrap_or_default());
            for (&(axis, turns), &value) in joint.channels.iter().zip(&mut values) {
                if turns {
                    local.rotation *= Rotation::from_scaled_axis(Vec3::ith(axis, value.to_radians()));
                } else {
                    local.translation.vector[axis] = value;
                }
            }
            worlds.push(joint.parent.map_or(local, |parent| worlds[parent] * local));
        }
        worlds
    }
}

/// The number after a heading such as `Frame Time:`, whatever its spaces and its case.
fn heading(line: Option<(usize, &str)>, name: &str) -> Result<f64, Cause> {
    let (number, line) = line.ok_or_else(|| damaged(format!("it is cut short before its {name}")))?;
    let (start, rest) = line
        .split_at(line.find(|letter: char| letter.is_ascii_digit() || "+-.".contains(letter)).unwrap_or(line.len()));
    let letters = |text: &str| text.chars().filter(|letter| letter.is_alphabetic()).collect::<String>().to_lowercase();
    let found = if letters(start) == letters(name) {
        value(words(rest).next())
    } else {
        Err(format!("it should give the {name}"))
    };
    found.map_err(on_line(number))
}

/// Its one clip is called `name`.
pub(super) fn read(bytes: &[u8], name: String, warnings: &mut Vec<String>) -> Result<FileRig, Cause> {
    let text = crate::text::decode_loosely(bytes);
    let (mut lines, mut tree) = (lines(&text), Hierarchy::default());
    loop {
        let (number, line) = lines.next().ok_or_else(|| damaged("it is cut short before its MOTION"))?;
        if tree.open.is_empty() && words(line).next().is_some_and(|word| word.eq_ignore_ascii_case("MOTION")) {
            break;
        }
        tree.read_line(line).map_err(on_line(number))?;
        if tree.joints.len() > MOST_JOINTS {
            return Err(TOO_MANY_JOINTS);
        }
    }
    let (count, step) = (heading(lines.next(), "Frames")?, heading(lines.next(), "Frame Time")?);
    let width: usize = tree.joints.iter().map(|joint| joint.channels.len()).sum();
    if width == 0 || count < 1.0 || count.fract() != 0.0 {
        return Err(damaged(if width == 0 {
            "it has no joint with channels"
        } else {
            "Frames must be a whole number, from 1"
        }));
    } else if !FRAME_TIMES.contains(&step) {
        return Err(damaged(format!(
            "its Frame Time is {step}, and must be from {} to {} seconds",
            FRAME_TIMES.start(),
            FRAME_TIMES.end()
        )));
    }

    let (rests, mut frames) = (tree.worlds(None), Vec::new());
    let check = |count: f64| match count {
        _ if count * tree.joints.len() as f64 > MOST_JOINT_FRAMES as f64 => Err(TOO_MANY_FRAMES),
        _ if (count - 1.0) * step > LONGEST => Err(Cause::Limit("an hour for a clip")),
        _ => Ok(()),
    };
    check(count)?;
    for (number, line) in lines {
        let values: Vec<f64> = words(line)
            .take(width + 1)
            .map(|word| value(Some(word)))
            .collect::<Result<_, _>>()
            .map_err(on_line(number))?;
        if values.len() != width {
            let found = words(line).count();
            return Err(on_line(number)(format!("it has {found} numbers, and the joints have {width} channels")));
        }
        check(frames.len() as f64 + 1.0)?;
        let matrices = tree
            .worlds(Some(&values))
            .into_iter()
            .zip(&rests)
            .map(|(world, rest)| (world * rest.inverse()).to_homogeneous());
        frames.push((frames.len() as f64 * step, matrices.collect()));
    }
    let found = frames.len();
    if (found as f64) < count {
        return Err(damaged(format!("it is cut short, at {found} of its {count} frames")));
    }
    warnings.extend(
        (found as f64 > count).then(|| format!("it says that it has {count} frames, and has {found}; all are used")),
    );
    let joint =
        |(own, rest): (Joint, &Rigid)| FileJoint { name: own.name, parent: own.parent, bind: rest.to_homogeneous() };
    Ok(FileRig {
        joints: tree.joints.into_iter().zip(&rests).map(joint).collect(),
        pose: vec![nalgebra::Matrix4::identity(); rests.len()],
        clips: vec![FileClip { name, frames, morphs: Vec::new() }],
    })
}
