//! A motion capture of our own making: a person who stands, dips, steps forward with one foot, and raises an arm.

#![allow(dead_code)]

use std::fmt::Write;

use doodlebone_geometry::{Rotation, Vec3};

/// Hips, spine, chest, neck and head; then the joints of a left arm and a left leg, in which `#` is the side.
pub type Naming = [&'static str; 13];

#[rustfmt::skip]
pub const NAMINGS: [Naming; 7] = [
    ["mixamorig:Hips", "mixamorig:Spine", "mixamorig:Spine2", "mixamorig:Neck", "mixamorig:Head", "mixamorig:#Shoulder", "mixamorig:#Arm",
        "mixamorig:#ForeArm", "mixamorig:#Hand", "mixamorig:#UpLeg", "mixamorig:#Leg", "mixamorig:#Foot", "mixamorig:#ToeBase"],
    ["pelvis", "spine_01", "spine_03", "neck_01", "head", "clavicle_#", "upperarm_#", "lowerarm_#", "hand_#", "thigh_#", "calf_#", "foot_#", "ball_#"],
    ["DEF-spine", "DEF-spine.001", "DEF-spine.003", "DEF-spine.004", "DEF-spine.006", "DEF-shoulder.#", "DEF-upper_arm.#", "DEF-forearm.#",
        "DEF-hand.#", "DEF-thigh.#", "DEF-shin.#", "DEF-foot.#", "DEF-toe.#"],
    ["J_Bip_C_Hips", "J_Bip_C_Spine", "J_Bip_C_Chest", "J_Bip_C_Neck", "J_Bip_C_Head", "J_Bip_#_Shoulder", "J_Bip_#_UpperArm", "J_Bip_#_LowerArm",
        "J_Bip_#_Hand", "J_Bip_#_UpperLeg", "J_Bip_#_LowerLeg", "J_Bip_#_Foot", "J_Bip_#_ToeBase"],
    ["root", "lowerback", "thorax", "lowerneck", "head", "#clavicle", "#humerus", "#radius", "#wrist", "#femur", "#tibia", "#foot", "#toes"],
    ["Hips", "Chest", "Chest2", "Neck", "Head", "#Collar", "#Shoulder", "#Elbow", "#Wrist", "#Hip", "#Knee", "#Ankle", "#Toe"],
    ["Bone"; 13],
];
const SIDES: [[&str; 2]; 7] =
    [["Left", "Right"], ["l", "r"], ["L", "R"], ["L", "R"], ["l", "r"], ["Left", "Right"], ["", ""]];

pub const THIGH: f64 = 0.42;
/// How far the hips go forward.
pub const TRAVEL: f64 = 0.2;

#[derive(Clone, Copy)]
pub struct Capture {
    pub naming: usize,
    /// Of the file's unit, to a metre.
    pub scale: f64,
    /// From y up and facing +z, to the file's axes.
    pub axes: Rotation,
    /// In radians: how far below level its arms are at rest.
    pub droop: f64,
    pub frames: usize,
}

impl Default for Capture {
    fn default() -> Self {
        Self { naming: 0, scale: 100.0, axes: Rotation::identity(), droop: 0.0, frames: 31 }
    }
}

/// In radians above level, at a phase. The right arm hangs.
pub fn left_arm(phase: f64) -> f64 {
    -1.2 + 2.2 * phase
}

/// The turns about x of the hip, the knee and the ankle that put a level foot at a place from the hip.
fn leg(way: Vec3) -> [f64; 3] {
    let (line, half) = ((-way.z).atan2(-way.y), (way.norm() / (2.0 * THIGH)).min(1.0).acos());
    [line - half, 2.0 * half, -line - half]
}

impl Capture {
    /// Each joint's depth, name, offset and turn at a phase; and where the hips are.
    fn joints(&self, phase: f64) -> (Vec<(usize, String, Vec3, Vec3)>, Vec3) {
        let (names, swing) = (NAMINGS[self.naming], (std::f64::consts::PI * phase).sin());
        let hips = Vec3::new(0.0, 0.9 - 0.06 * phase - 0.05 * swing, TRAVEL * phase);
        let name = |at: usize, side: usize| names[at].replace('#', SIDES[self.naming][side]);
        let up = |at: usize, by: f64| (at, name(at, 0), Vec3::y() * by, Vec3::zeros());
        let mut joints = vec![up(0, 0.0), up(1, 0.12), up(2, 0.2), up(3, 0.22), up(4, 0.1)];
        for (side, sign) in [(0, 1.0), (1, -1.0)] {
            let (out, raised) =
                (Vec3::new(sign * self.droop.cos(), -self.droop.sin(), 0.0), left_arm(phase * f64::from(side == 0)));
            joints.extend([
                (3, name(5, side), Vec3::new(0.04 * sign, 0.16, 0.0), Vec3::zeros()),
                (4, name(6, side), Vec3::x() * (0.13 * sign), Vec3::z() * (sign * (raised + self.droop))),
                (5, name(7, side), out * 0.29, Vec3::zeros()),
                (6, name(8, side), out * 0.26, Vec3::zeros()),
            ]);
        }
        for (side, sign) in [(0, 1.0), (1, -1.0)] {
            let step = Vec3::new(0.0, 0.15 * swing, 2.0 * TRAVEL * phase) * f64::from(side == 0);
            let [hip, knee, ankle] = leg(Vec3::y() * 0.08 + step - hips).map(|angle| Vec3::x() * angle);
            joints.extend([
                (1, name(9, side), Vec3::x() * (0.09 * sign), hip),
                (2, name(10, side), Vec3::y() * -THIGH, knee),
                (3, name(11, side), Vec3::y() * -THIGH, ankle),
                (4, name(12, side), Vec3::new(0.0, -0.06, 0.13), Vec3::zeros()),
            ]);
        }
        (joints, hips)
    }

    /// At 30 frames a second.
    pub fn bvh(&self) -> String {
        let (mut text, rest) = (String::from("HIERARCHY\n"), self.joints(0.0).0);
        let numbers = |vector: Vec3| format!("{:.5} {:.5} {:.5}", vector.x, vector.y, vector.z);
        for (at, (depth, name, offset, _)) in rest.iter().enumerate() {
            let (kind, channels) = if at == 0 { ("ROOT", "6 Xposition Yposition Zposition") } else { ("JOINT", "3") };
            let offset = numbers(self.axes * offset * self.scale);
            writeln!(text, "{kind} {name}\n{{\nOFFSET {offset}\nCHANNELS {channels} Zrotation Yrotation Xrotation")
                .unwrap();
            let next = rest.get(at + 1).map_or(0, |own| own.0);
            if next <= *depth {
                write!(
                    text,
                    "End Site\n{{\nOFFSET {}\n}}\n{}",
                    numbers(self.axes * rest[at].2 * 0.4 * self.scale),
                    "}\n".repeat(depth + 1 - next)
                )
                .unwrap();
            }
        }
        writeln!(text, "MOTION\nFrames: {}\nFrame Time: 0.03333333", self.frames).unwrap();
        for frame in 0..self.frames {
            let (joints, hips) = self.joints(frame as f64 / (self.frames - 1) as f64);
            let angles = |turn: Vec3| {
                let (x, y, z) = Rotation::from_scaled_axis(self.axes * turn).euler_angles();
                numbers(Vec3::new(z, y, x).map(f64::to_degrees))
            };
            let turns: Vec<String> = joints.iter().map(|own| angles(own.3)).collect();
            writeln!(text, "{} {}", numbers(self.axes * hips * self.scale), turns.join(" ")).unwrap();
        }
        text
    }
}
