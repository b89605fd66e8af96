//! The Rig tab's cards.

use bevy_egui::egui::{self, Align2, Sense, Ui, vec2};
use doodlebone_creature::{
    AutoRig, DeleteClip, Document, Edit, Part, Pick, Reskin, SetBone, SetMotion, SetRange, SetSkinning, Transform,
};
use doodlebone_geometry::Vec3;
use doodlebone_motion::MotionKind;
use doodlebone_rig::{BoneKind, Skinning, Traits};
use doodlebone_stage::{ViewCommand, weight_colour};
use doodlebone_tools::Tool;
use egui_phosphor::bold as icon;

use super::moving::motion_face;
use super::{Shown, kinds, meshes};
use crate::action::Action;
use crate::purpose::Purpose;
use crate::tabs::{Face, tool_face};
use crate::theme;
use crate::widgets::{CARD_WIDTH, Controls, Form, State, chip_row, heading};

pub(super) const BOTH_SIDES: Face = Face(icon::BUTTERFLY, "Mirror", "Do the same on the other side too");

pub(super) fn set_bone(part: &Part, bone: usize, shown: &Shown) -> SetBone {
    SetBone { mirror: shown.settings.rig.mirrors, ..SetBone::new(part.id, Pick::Id(part.skeleton.bones()[bone].id)) }
}

/// The chosen bone's name, which can be typed over, and the key to its colours.
pub(super) fn chosen_bone(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown, document: &Document) {
    let Some((part, bone)) = shown.chosen.find(document) else { return };
    // Working out the names takes a pass over the skin, so they are kept while the skeleton is.
    let (id, key) = (ui.id().with("names"), (part.id.0, part.skeleton.bones().to_vec()));
    let known = ui
        .data(|data| data.get_temp::<((u32, Vec<doodlebone_rig::Bone>), Vec<String>)>(id))
        .filter(|known| known.0 == key);
    let names = known.map_or_else(|| part.bone_names(), |known| known.1);
    ui.data_mut(|data| data.insert_temp(id, (key, names.clone())));
    if let Some(name) = controls.name_field(ui, "Bone name", &names[bone], CARD_WIDTH - 24.0) {
        controls.actions.push(Action::edit(SetBone { name: Some(name), ..set_bone(part, bone, shown) }));
    }
    legend(ui, controls);
}

fn legend(ui: &mut Ui, controls: &mut Controls) {
    const STEPS: u32 = 16;
    let (rect, _) = ui.allocate_exact_size(vec2(CARD_WIDTH, 28.0), Sense::hover());
    let (bar, mut mesh) = (rect.shrink2(vec2(6.0, 0.0)).with_max_y(rect.top() + 12.0), egui::Mesh::default());
    for step in 0..=STEPS {
        let share = step as f32 / STEPS as f32;
        [0.0, 1.0].into_iter().for_each(|y| {
            mesh.colored_vertex(bar.lerp_inside([share, y]), theme::colour32(weight_colour(share.into())))
        });
        mesh.indices.extend([2, 1, 0, 2, 3, 1].into_iter().filter(|_| step < STEPS).map(|corner| 2 * step + corner));
    }
    ui.painter().add(mesh);
    for (x, align, words) in
        [(0.0, Align2::LEFT_TOP, "0 stays"), (0.5, Align2::CENTER_TOP, "½"), (1.0, Align2::RIGHT_TOP, "follows 1")]
    {
        ui.painter().text(bar.lerp_inside([x, 1.1]), align, words, theme::letters(11.0), theme::INK);
    }
    controls.landmarks.0.insert("Legend".into(), bar);
}

pub(super) fn joints(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let document = shown.parts.document();
    let mode = |tool: Tool| (tool_face(tool), State::marked_if(tool == *shown.tool), Action::Tool(tool));
    controls.chips(ui, [Tool::MoveJoint, Tool::AddBone, Tool::SplitBone, Tool::DeleteBone].map(mode));
    controls.chips(ui, [mode(Tool::Align), mode(Tool::Up), mode(Tool::Root), joint_test(&document)]);
    let rig = &mut shown.settings.rig;
    controls.switches(
        ui,
        [
            (Face(icon::CROSSHAIR_SIMPLE, "Centre", "Joints keep to the middle of the limb"), &mut rig.snaps),
            (BOTH_SIDES, &mut rig.mirrors),
            (
                Face(
                    icon::SPARKLE,
                    "Reskin",
                    "The skin is refitted as a joint moves. Turn it off to keep an artist's weights",
                ),
                &mut rig.reskins,
            ),
        ],
    );
    chosen_bone(ui, controls, shown, &document);
    let part = shown.parts.subject(&document, *shown.chosen);
    let state = State::usable_if(part.is_some());
    let quarter_turn = |face: Face, seen: Vec3| {
        // The nearest of the stage's own axes, so that a tilted view does not skew the model.
        let way = shown.view.world_from_view() * seen;
        let turn = |part: &Part| Transform {
            axis: Vec3::ith(way.iamax(), way[way.iamax()]),
            degrees: 90.0,
            about: part.look.as_ref().map(|_| Vec3::zeros()),
            ..Transform::new(part.id)
        };
        (
            face,
            state,
            Action::Several(
                part.map(|part| Action::edit(turn(part)))
                    .into_iter()
                    .chain([Action::View(ViewCommand::Frame)])
                    .collect(),
            ),
        )
    };
    heading(ui, "Stand it up");
    controls.chips(
        ui,
        [
            quarter_turn(
                Face(icon::ARROW_BEND_LEFT_UP, "Tip", "A quarter turn backwards, for a model with z up"),
                -Vec3::x(),
            ),
            quarter_turn(Face(icon::ARROW_COUNTER_CLOCKWISE, "Roll", "A quarter turn to the side"), Vec3::z()),
            quarter_turn(Face(icon::ARROWS_HORIZONTAL, "Face", "A quarter turn on the spot"), Vec3::y()),
        ],
    );
    chip_row(ui, |ui| {
        let import = Face(icon::DOWNLOAD_SIMPLE, "Import", "Open a mesh: glTF, FBX, OBJ, STL, PLY or OFF");
        controls.button(ui, Form::Chip(4), import, State::Usable, Action::Ask(Purpose::Mesh));
        let refit = Face(icon::MAGIC_WAND, "New bones", "Find a new skeleton from the shape alone");
        controls.button(
            ui,
            Form::Chip(2),
            refit,
            state,
            Action::edit(AutoRig { part: part.map(|part| part.id.into()) }),
        );
        let has_meshes = State::usable_if(part.is_some_and(meshes::has_meshes));
        shown.mesh_list.0 = controls.clicked(ui, Form::Chip(4), meshes::FACE, has_meshes);
    });
    // The card has no room for these beside a chosen bone.
    let is_automatic = |part: &&Part| part.skeleton.anatomy().is_some_and(|anatomy| anatomy.is_automatic);
    if let Some(part) = part.filter(is_automatic).filter(|_| shown.chosen.0.is_none()) {
        kinds::pictures(ui, controls, part);
    }
}

/// Its clip lasts only as long as the test, so that it is not exported by mistake.
fn joint_test(document: &Document) -> (Face, State, Action) {
    let kind = MotionKind::Test;
    match document.clips.iter().find(|clip| clip.motion.is_some_and(|motion| motion.kind == kind)) {
        Some(clip) => {
            let stop = vec![Action::Play(None, false), Action::edit(DeleteClip { name: clip.name.clone() })];
            (motion_face(kind), State::marked_if(true), Action::Several(stop))
        }
        None => {
            let clip = Some(document.free_clip_name(kind.name(), &[]));
            let start =
                vec![Action::edit(SetMotion { clip: clip.clone(), ..SetMotion::new(kind) }), Action::Play(clip, true)];
            (motion_face(kind), State::usable_if(!document.parts.is_empty()), Action::Several(start))
        }
    }
}

pub(super) fn skin(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let document = shown.parts.document();
    chosen_bone(ui, controls, shown, &document);
    if let Some((part, bone)) = shown.chosen.find(&document) {
        let (traits, change) = (part.skeleton.bones()[bone].traits, set_bone(part, bone, shown));
        controls.editing_slider(
            ui,
            ("Grip", ["weak", "strong"]),
            traits.magnitude,
            (Traits::MAGNITUDE, 1.0),
            |magnitude| SetBone { magnitude: Some(magnitude), ..change.clone() }.into(),
        );
        controls.editing_slider(
            ui,
            ("Blend", ["crisp", "smooth"]),
            traits.smoothness,
            (Traits::SMOOTHNESS, 0.0),
            |smoothness| SetBone { smoothness: Some(smoothness), ..change.clone() }.into(),
        );
        let (deforms, mirror) = (traits.kind == BoneKind::Deform, change.mirror);
        let to_joint = |joint: usize| SetRange {
            part: part.id.into(),
            joint: Pick::Id(part.skeleton.joint_id(joint)),
            to: None,
            mirror,
        };
        let moved =
            part.skeleton.ends(bone).into_iter().filter(|&joint| part.skeleton.joints()[joint].handle != Vec3::zeros());
        let usual = SetBone { magnitude: Some(1.0), smoothness: Some(0.0), ..change.clone() };
        let resets: Vec<Edit> = moved.map(|joint| to_joint(joint).into()).chain([usual.into()]).collect();
        controls.chips(
            ui,
            [
                (
                    Face(icon::HAND_FIST, "Holds", "Whether this bone moves any skin"),
                    State::marked_if(deforms),
                    Action::edit(SetBone { deforms: Some(!deforms), ..change }),
                ),
                (
                    Face(icon::ARROW_U_UP_LEFT, "Usual", "Put this bone's handles and sliders back"),
                    State::Usable,
                    Action::Edits(resets),
                ),
            ],
        );
    }
    let is_rigid = *shown.tool == Tool::Rigid;
    let other_tool = Action::Tool(if is_rigid { Tool::Skin } else { Tool::Rigid });
    controls.chips(ui, [(tool_face(Tool::Rigid), State::marked_if(is_rigid), other_tool), joint_test(&document)]);
    controls.toggle(ui, BOTH_SIDES, &mut shown.settings.rig.mirrors);
    bending(ui, controls, shown);
}

pub(super) fn bending(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let document = shown.parts.document();
    let face = Face(icon::SPARKLE, "Refit skin", "Work out afresh how all the skin follows the bones");
    controls.button(
        ui,
        Form::Row,
        face,
        State::usable_if(!document.parts.is_empty()),
        Action::edit(Reskin { part: None }),
    );
    let method = |method: Skinning, face: Face| {
        (face, State::marked_if(document.skinning == method), Action::edit(SetSkinning { method }))
    };
    controls.chips(
        ui,
        [
            method(
                Skinning::DualQuaternion,
                Face(icon::BALLOON, "Plump", "Bent joints keep their girth (dual quaternion skinning, DQS)"),
            ),
            method(
                Skinning::Linear,
                Face(icon::GAME_CONTROLLER, "As in games", "How game engines bend it (linear blend skinning, LBS)"),
            ),
        ],
    );
}
