//! The Share tab's cards: pictures on the left, and models on the right.

use bevy_egui::egui::Ui;
use doodlebone_creature::{Delivery, Document, Engine};
use doodlebone_formats::Format;
use doodlebone_geometry::Bounds;
use egui_phosphor::bold as icon;

use super::Shown;
use crate::action::Action;
use crate::layout::Layout;
use crate::purpose::{Purpose, Reel};
use crate::tabs::Face;
use crate::truth::Sizes;
use crate::widgets::{Controls, Form, State};

const BUDGETS: [(Option<usize>, Face); 4] = [
    (Some(2_000), Face(icon::DIAMOND, "2k", "At most 2,000 triangles")),
    (Some(5_000), Face(icon::PENTAGON, "5k", "At most 5,000 triangles")),
    (Some(10_000), Face(icon::OCTAGON, "10k", "At most 10,000 triangles")),
    (None, Face(icon::CIRCLE, "All", "Every triangle")),
];

fn face(engine: Option<Engine>) -> Face {
    match engine {
        None => Face(icon::PENCIL_SIMPLE, "As it is", "A GLB, placed and sized as it is on the stage"),
        Some(Engine::Godot) => Face(icon::ROBOT, "Godot", "A GLB with Godot's bone names and looping clips"),
        Some(Engine::Unity) => Face(icon::CUBE, "Unity", "An FBX. A biped is ready for Humanoid"),
        Some(Engine::Unreal) => Face(icon::GAME_CONTROLLER, "Unreal", "An FBX in centimetres"),
        Some(Engine::Roblox) => Face(icon::LEGO, "Roblox", "An FBX for each clip, as a custom rig"),
        Some(Engine::Blender) => Face(icon::ORANGE, "Blender", "A GLB for Blender"),
        Some(Engine::Web) => Face(icon::GLOBE, "Web", "A GLB for three.js and other viewers"),
        Some(Engine::Bevy) => Face(icon::BIRD, "Bevy", "A GLB that faces Bevy's forward"),
        Some(Engine::Print) => Face(icon::PRINTER, "Print", "An STL of this pose, in millimetres, standing on the bed"),
    }
}

pub(super) fn pictures(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let state = State::usable_if(!shown.parts.document().parts.is_empty());
    let film = |reel: Reel| Action::Ask(Purpose::Film(reel));
    for (face, state, action) in [
        (Face(icon::CAMERA, "Picture", "A PNG of this moment"), state, film(Reel::Still)),
        (
            Face(icon::GIF, "GIF", "A loop of the move that is playing"),
            if shown.playback.moment().is_some() { state } else { State::Unusable },
            film(Reel::Loop),
        ),
        (Face(icon::ARROWS_CLOCKWISE, "Spin", "A GIF from all the way round"), state, film(Reel::Turntable)),
        (
            Face(icon::BRACKETS_CURLY, "glTF", "The model with its bones and moves, as text"),
            state,
            Action::Export(Format::Gltf),
        ),
        (
            Face(icon::POLYGON, "OBJ", "The surface in this pose, for any 3D program"),
            state,
            Action::Export(Format::Obj),
        ),
        (Face(icon::FLOPPY_DISK, "Save as", "Save under a new name (Ctrl+Shift+S)"), state, Action::SaveAs),
    ] {
        controls.button(ui, Form::Tile, face, state, action);
    }
}

pub(super) fn model(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let document = shown.parts.document();
    let (now, is_print) = (document.delivery, document.delivery.engine == Some(Engine::Print));
    // At the end of a row that scrolls, it would be hard to find.
    let is_narrow = Layout::of(ui.ctx()).is_narrow();
    if is_narrow {
        export(ui, controls, &document);
    }
    let engines: Vec<Option<Engine>> = std::iter::once(None).chain(Engine::ALL.map(Some)).collect();
    for row in engines.as_chunks::<3>().0 {
        // A toy's height is no use in a game.
        let height = |engine: Option<Engine>| now.height.filter(|_| is_print == (engine == Some(Engine::Print)));
        let chip = |engine| {
            (
                face(engine),
                State::marked_if(now.engine == engine),
                Action::edit(Delivery { engine, height: height(engine), ..now }),
            )
        };
        controls.chips(ui, row.map(chip));
    }
    controls.chips(
        ui,
        BUDGETS.map(|(triangles, face)| {
            (face, State::marked_if(now.triangles == triangles), Action::edit(Delivery { triangles, ..now }))
        }),
    );
    let all = document.triangle_count().max(200) as f64;
    let count = now.triangles.map_or(all, |count| count as f64);
    controls.editing_slider(ui, ("Triangles", ["few", "all"]), count, (100.0..=all, all), |count| {
        Delivery { triangles: (count < all).then_some(count as usize), ..now }.into()
    });
    let own = document
        .parts
        .iter()
        .map(|part| part.surface.bounds())
        .reduce(Bounds::union)
        .map_or(1.0, |bounds| bounds.extent().y);
    let (usual, range) = if is_print { (Delivery::TOY_HEIGHT, 0.02..=0.3) } else { (own, 0.1..=20.0) };
    let height = now.height.unwrap_or(usual);
    let words = if is_print { format!("{:.0} mm", 1e3 * height) } else { format!("{height:.2} m") };
    controls.editing_slider(ui, ("Height", ["", &words]), height, (range, usual), |height| {
        let step = if is_print { 1e-3 } else { 0.05 };
        Delivery { height: (height != usual).then(|| (height / step).round() * step), ..now }.into()
    });
    let switch = |face: Face, is_on: bool, edit: Delivery| {
        (face, if is_print { State::Unusable } else { State::chosen_if(is_on) }, Action::edit(edit))
    };
    controls.chips(
        ui,
        [
            switch(
                Face(icon::FOOTPRINTS, "Travels", "Root motion: a walk moves forwards, instead of playing on the spot"),
                now.root_motion,
                Delivery { root_motion: !now.root_motion, ..now },
            ),
            switch(
                Face(icon::BONE, "Tips", "A joint at the end of each limb, so that its last bone keeps its length"),
                now.tips,
                Delivery { tips: !now.tips, ..now },
            ),
        ],
    );
    if !is_narrow {
        export(ui, controls, &document);
    }
}

fn export(ui: &mut Ui, controls: &mut Controls, document: &Document) {
    let format = Format::for_engine(document.delivery.engine);
    let export = Face(
        icon::EXPORT,
        match format {
            Format::Fbx => "Export FBX",
            Format::Stl => "Export STL",
            _ => "Export GLB",
        },
        "Write the file",
    );
    controls.button(
        ui,
        Form::Row,
        export,
        if document.parts.is_empty() { State::Unusable } else { State::Chosen },
        Action::Export(format),
    );
}

pub(super) fn sizes(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let describe = |Sizes { triangles, bones, bytes }| {
        let size =
            if bytes < 1_000_000 { format!("{} kB", bytes / 1000) } else { format!("{:.1} MB", bytes as f64 / 1e6) };
        format!(
            "{triangles} triangles  ·  {}{size}",
            if bones > 0 { format!("{bones} bones  ·  ") } else { String::new() }
        )
    };
    let words = shown.truth.sizes.map_or_else(|| "Counting…".into(), describe);
    let label = bevy_egui::egui::RichText::new(&words).font(crate::theme::letters(15.0)).color(crate::theme::INK);
    controls.landmarks.0.insert(words, ui.add(bevy_egui::egui::Label::new(label).selectable(false).extend()).rect);
}
