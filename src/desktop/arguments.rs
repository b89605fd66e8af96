//! What may be written on the command line.

use std::path::PathBuf;

use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use doodlebone_creature::{Delivery, Engine};
use doodlebone_formats::Format;
use doodlebone_geometry::Vec3;
use doodlebone_motion::{Kind, MotionKind};

/// Draw a creature, and it is alive.
///
/// With no command, opens the window.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// A saved creature, a mesh, a recipe or a picture to open. A .doodlebone that does not exist yet is where Ctrl+S saves
    pub file: Option<PathBuf>,
    /// Keep a description of the window's state in this JSON file, for scripts that drive it
    #[arg(long, value_name = "FILE.json")]
    pub status: Option<PathBuf>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Build a creature from a recipe or a picture
    Make(Conversion),
    /// Give a mesh a skeleton and skin weights
    Rig {
        #[command(flatten)]
        job: Conversion,
        /// Keep the file's joints, names and clips, and compute only new weights
        #[arg(long)]
        keep_skeleton: bool,
        #[command(flatten)]
        borrowing: Borrowing,
    },
    /// Convert a saved creature or a rigged file
    Export(Conversion),
    /// Draw a picture or a loop, without opening a window
    Render {
        /// A saved creature, a mesh, a recipe or a picture
        input: PathBuf,
        /// A .png, or a .gif: of the first clip, or a turntable if there is none
        #[arg(short, long, value_name = "OUT", value_parser = |path: &str| with_format(&Format::RENDERED, path))]
        output: PathBuf,
        /// The clip to show. The name of a one-click motion will also do
        #[arg(long, value_name = "NAME")]
        clip: Option<String>,
        /// Go once round the creature
        #[arg(long)]
        turntable: bool,
    },
    /// Summarise a saved creature, a mesh or a recipe
    Inspect {
        file: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

#[derive(Args)]
pub struct Conversion {
    /// A recipe (.json), a picture (.png, .jpg, .heic, .webp, .svg), a mesh (.glb, .gltf, .fbx, .obj, .stl, .ply, .off, .vrm, .vox, or a .zip of one) or a saved creature (.doodlebone); or a folder of meshes and saved creatures
    pub input: PathBuf,
    /// Its extension picks the format: .doodlebone, .glb, .gltf, .fbx, .obj or .stl. For a folder, the folder to write in
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    /// Get it ready for godot, unity, unreal, roblox, blender, web or bevy; or to print
    #[arg(long = "for", value_name = "ENGINE")]
    pub engine: Option<Engine>,
    /// The most triangles that it may have
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(4..=2_000_000))]
    pub triangles: Option<u32>,
    /// Its height, in metres
    #[arg(long, value_name = "METRES", value_parser = height)]
    pub height: Option<f64>,
    /// Make a walk's root travel, instead of playing on the spot
    #[arg(long)]
    pub root_motion: bool,
    /// Add a joint at the end of each limb, so that its last bone keeps its length
    #[arg(long)]
    pub tips: bool,
    /// For a folder: the extension to write. Without it, the engine's, or glb
    #[arg(long, value_name = "EXTENSION", value_parser = |name: &str| writable(&PathBuf::from(format!("OUT.{name}"))))]
    pub format: Option<Format>,
    /// What body it is: person, four_legs, bird, fish, bug, snake, octopus or free. Without it, the one that fits best
    #[arg(long, value_name = "KIND")]
    pub kind: Option<Kind>,
    /// Add a one-click motion as a clip: idle, walk, trot, run, jump, dance, wave, swim, fly, attack, hit, die, fall or sit; all, for every one that suits the body; or test, which bends every joint
    #[arg(long, value_name = "NAME")]
    pub motion: Vec<Motions>,
    /// Move all the clips of a .bvh, .fbx, .glb, .gltf or .doodlebone onto it. The file needs no mesh
    #[arg(long, value_name = "FILE")]
    pub clips: Vec<PathBuf>,
    /// Also write the time that each step took
    #[arg(long, value_name = "FILE.json")]
    pub report: Option<PathBuf>,
    /// The axis that points up in a mesh, if that is not y
    #[arg(long, value_name = "AXIS", allow_hyphen_values = true)]
    pub up: Option<Axis>,
}

#[derive(Clone, Copy)]
pub enum Motions {
    One(MotionKind),
    All,
}

impl std::str::FromStr for Motions {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        if name.eq_ignore_ascii_case("all") {
            Ok(Self::All)
        } else {
            name.parse().map(Self::One).map_err(|known| known + ", or all")
        }
    }
}

#[derive(Args, Default)]
pub struct Borrowing {
    /// Build the rig from the pieces of the rigged files in this folder
    #[arg(long, value_name = "DIR", conflicts_with = "keep_skeleton")]
    pub library: Option<PathBuf>,
    /// Where the joints are, as {"pelvis": [x, y, z], ...}. Any that are left out are guessed. Without --library, your own library is used
    #[arg(long, value_name = "TAGS.json", conflicts_with = "keep_skeleton")]
    pub tags: Option<PathBuf>,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Axis {
    X,
    #[default]
    Y,
    Z,
    #[value(name = "-x")]
    MinusX,
    #[value(name = "-y")]
    MinusY,
    #[value(name = "-z")]
    MinusZ,
}

impl Axis {
    pub fn direction(self) -> Vec3 {
        Vec3::ith(self as usize % 3, if (self as usize) < 3 { 1.0 } else { -1.0 })
    }
}

fn with_format(formats: &'static [Format], argument: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(argument);
    Format::among(formats, &path).map(|_| path).map_err(|error| error.cause.to_string())
}

fn writable(path: &std::path::Path) -> Result<Format, String> {
    Format::among(&Format::WRITABLE, path).map_err(|error| error.cause.to_string())
}

fn height(argument: &str) -> Result<f64, String> {
    let height = argument.parse().map_err(|_| "it is not a number")?;
    Delivery { height: Some(height), ..Delivery::default() }.check().map(|()| height).map_err(|error| error.to_string())
}

impl Arguments {
    /// Exits with the usage if they are wrong.
    pub fn read() -> Self {
        let arguments = Self::parse();
        if let Some(Command::Make(job) | Command::Export(job) | Command::Rig { job, .. }) = &arguments.command
            && let Some(misuse) = job.misuse()
        {
            Self::command().error(clap::error::ErrorKind::InvalidValue, misuse).exit();
        }
        arguments
    }
}

impl Conversion {
    /// What OUT must be depends on the input, which clap cannot say.
    fn misuse(&self) -> Option<String> {
        let out = self.output.display();
        match (self.input.is_dir(), writable(&self.output)) {
            (true, Ok(_)) if !self.output.is_dir() => Some(format!(
                "the input is a folder, so OUT must be one too, not '{out}'; --format picks the extension"
            )),
            (false, Err(cause)) if self.input.exists() || self.input.extension().is_some() => {
                Some(format!("invalid value '{out}' for '--output <OUT>': {cause}"))
            }
            (false, Ok(_)) if self.format.is_some() => {
                Some("--format is only for a folder; OUT's extension picks a file's".into())
            }
            _ => None,
        }
    }
}
